// scatterings FIRST COUNT: compares the integrators cluster and radau on the binary-single
// scatterings of so many seeds, one by one where they are regular, and in their statistics.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "console/program.h"
#include "data/rows.h"
#include "parallel/thread_pool.h"
#include "support/scattering.h"

namespace galsim::test {
namespace {

using Outcome = ScatteringOutcome;
using Outcomes = std::vector<Outcome>;

// A scattering is regular if radau's outcome moves by at most 100 times a nudge of the single
// star. It is nudged along each axis, since any one direction may happen to change nothing.
constexpr double nudge = 1e-9, regular_within = 100 * nudge;

// The integrator takes its steps and tolerances from the whole system, so a cluster far away sends
// the three stars down other paths without pulling on them. It then slows down weak perturbations,
// or leaves them out.
struct Setting {
  const char* name;
  double cluster_radius;  // or 0 for none
  double tolerance;       // of a regular scattering's a and e
};
constexpr Setting settings[] = {{"alone", 0, 1e-5},
                                {"beside a cluster in which the binary has 10 kT", 250, 5e-3},
                                {"beside a cluster in which the binary has 100 kT", 2500, 5e-3}};

Particles in_setting(Particles stars, const Setting& setting, std::uint64_t seed) {
  if (setting.cluster_radius == 0) return stars;
  constexpr std::size_t count = 128;
  Particles cluster = make_plummer(3, count, seed);
  cluster.mass.assign(count, 1);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (double& x : cluster.position[axis]) x = x * setting.cluster_radius + 1e6;
    for (double& v : cluster.velocity[axis]) v *= std::sqrt(count / setting.cluster_radius);
  }
  return joined(std::move(stars), std::move(cluster), 0);
}

template <class Follow>
Outcomes outcomes_of(std::uint64_t first, std::size_t count, const Follow& follow) {
  Outcomes outcomes(count);
  ThreadPool(available_cores()).for_each(count, [&](std::size_t k, std::size_t /*worker*/) {
    try {
      outcomes[k] = follow(first + k);
    } catch (const Error& error) {
      throw Error("seed " + std::to_string(first + k) + " stopped: " + error.what());
    }
  });
  return outcomes;
}

double mismatch(const Outcome& found, const Outcome& expected) {
  if (!found.is_over || !expected.is_over || found.single != expected.single) return HUGE_VAL;
  return std::max(std::abs(found.a / expected.a - 1), std::abs(found.e - expected.e));
}

bool agree_one_by_one(const Outcomes& found, const Outcomes& exact,
                      const std::vector<Outcomes>& nudged, std::uint64_t first, double tolerance) {
  std::vector<std::pair<double, std::uint64_t>> errors;
  for (std::size_t k = 0; k < exact.size(); ++k) {
    const auto stays = [&](const Outcomes& control) {
      return mismatch(control[k], exact[k]) <= regular_within;
    };
    if (std::all_of(nudged.begin(), nudged.end(), stays))
      errors.emplace_back(mismatch(found[k], exact[k]), first + k);
  }
  if (errors.empty()) throw Error("no scattering is regular; take more seeds");
  std::sort(errors.begin(), errors.end());
  const auto misses = std::count_if(errors.begin(), errors.end(),
                                    [&](const auto& error) { return error.first > tolerance; });
  std::printf(
      "%-4s %zu are regular; a and e are off by a median %.1e, %.1e at the 90th percentile and at "
      "most %.1e (seed %s); %td are beyond %.0e\n",
      misses > 0 ? "MISS" : "", errors.size(), errors[errors.size() / 2].first,
      errors[errors.size() * 9 / 10].first, errors.back().first,
      std::to_string(errors.back().second).c_str(), misses, tolerance);
  return misses == 0;
}

// Both lists have the same starts, so the noise is that of their differences, seed by seed. This is
// a sharper test than one of two independent samples.
template <class ValueOf>
bool agree_in_mean(const char* name, const Outcomes& found, const Outcomes& exact,
                   const ValueOf& value_of) {
  const auto count = static_cast<double>(exact.size());
  double mean = 0, expected = 0, squares = 0;
  for (std::size_t k = 0; k < exact.size(); ++k) {
    mean += value_of(found[k]) / count, expected += value_of(exact[k]) / count;
    squares += std::pow(value_of(found[k]) - value_of(exact[k]), 2);
  }
  const double noise = std::sqrt(squares) / count;
  const bool agree = std::abs(mean - expected) <= 4 * noise;
  std::printf("%-4s %-32s %.4f, and by radau %.4f, with a standard error of %.4f\n",
              agree ? "" : "MISS", name, mean, expected, noise);
  return agree;
}

bool agree_in_statistics(const Outcomes& found, const Outcomes& exact) {
  bool agree = agree_in_mean("mean gain of binding energy", found, exact,
                             [](const Outcome& outcome) { return 1 / outcome.a - 1; });
  for (const auto& share : {std::pair{"share of flybys", Outcome::Kind::flyby},
                            {"share of exchanges", Outcome::Kind::exchange},
                            {"share of resonances", Outcome::Kind::resonance}}) {
    agree &= agree_in_mean(share.first, found, exact, [&](const Outcome& outcome) {
      return outcome.kind == share.second ? 1.0 : 0.0;
    });
  }
  agree &= agree_in_mean("share that outlast the run", found, exact,
                         [](const Outcome& outcome) { return outcome.is_over ? 0.0 : 1.0; });
  return agree;
}

int check_scatterings(std::uint64_t first, std::size_t count) {
  const auto by_radau = [&](std::size_t axis, double offset) {
    return outcomes_of(first, count, [&](std::uint64_t seed) {
      Particles stars = make_scattering(seed);
      stars.position[axis][2] += offset;
      return follow_scattering(stars, Integrator::radau);
    });
  };
  const Outcomes exact = by_radau(0, 0);
  const std::vector<Outcomes> nudged{by_radau(0, nudge), by_radau(1, nudge), by_radau(2, nudge)};
  std::printf("The control, which is radau after a nudge of %.0e:\n", nudge);
  bool agree = agree_in_statistics(nudged[0], exact);
  for (const Setting& setting : settings) {
    std::printf("The integrator cluster, with the three stars %s:\n", setting.name);
    std::fflush(stdout);
    const Outcomes found = outcomes_of(first, count, [&](std::uint64_t seed) {
      return follow_scattering(in_setting(make_scattering(seed), setting, seed),
                               Integrator::cluster);
    });
    agree &= agree_one_by_one(found, exact, nudged, first, setting.tolerance);
    agree &= agree_in_statistics(found, exact);
  }
  return agree ? 0 : 1;
}

}  // namespace
}  // namespace galsim::test

int main(int argc, char** argv) {
  using namespace galsim;
  return run_program("scatterings", [&] {
    if (argc != 3) throw UsageError("expected the first seed and the number of seeds");
    return test::check_scatterings(parse_count("FIRST", argv[1]), parse_count("COUNT", argv[2], 1));
  });
}
