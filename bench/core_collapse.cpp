// core_collapse FIRST COUNT: takes equal-mass Plummer spheres of so many seeds through core
// collapse, and on for as long again.
//
// Times are in Spitzer's half-mass relaxation time, 0.138 N sqrt(r_h^3 / G M) / ln(0.11 N), with
// the Coulomb logarithm of Giersz and Heggie (1994, MNRAS 268, 257). The collapse should take 15 to
// 20 of them. Quinlan (1996, astro-ph/9606182) quotes 12 to 19 for clusters of low concentration.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <vector>

#include "console/program.h"
#include "parallel/thread_pool.h"
#include "support/cluster_energy.h"

namespace galsim::test {
namespace {

constexpr std::size_t stars = 1024;
constexpr double half_mass_radius = 1.305;  // of Plummer's sphere with a scale radius of 1
constexpr Interval published_time{15, 20};
// A collapse ends with a few dozen stars in the core, so chance decides when. This is the standard
// deviation that is allowed between realisations, as a share of the time.
constexpr double scatter = 0.1;
// The time of the collapse is that of the smallest core. Its radius is noisy, so it is averaged
// over this many crossing times, which are about one relaxation time.
constexpr std::size_t averaged = 7;
constexpr double hard_enough = 10;  // in the initial kT

struct Collapse {
  double time = 0;           // in relaxation times, or 0 if there was none
  double smallest_core = 1;  // its radius then, over that at the start
  double hardest = 0;        // in the initial kT
  double worst_error = 0, last_error = 0;
  std::string stop;
};

// Whether the mean time of so many collapses is within two standard errors of the published range.
bool is_on_time(double mean, std::size_t count) {
  const double margin = 2 * scatter / std::sqrt(static_cast<double>(count));
  return mean >= published_time.low * (1 - margin) && mean <= published_time.high * (1 + margin);
}

bool passes(const Collapse& collapse) {
  return collapse.stop.empty() && is_on_time(collapse.time, 1) && collapse.smallest_core < 0.25 &&
         collapse.hardest > hard_enough && collapse.worst_error <= ClusterEnergy::promised_error;
}

Collapse follow_collapse(std::uint64_t seed) {
  const double relaxation_time =
      0.138 * stars * std::pow(half_mass_radius, 1.5) / std::log(0.11 * stars);
  const Particles start = make_plummer(3, stars, seed);
  SolverOptions solver = softened(0);
  solver.threads = 1;
  Simulation simulation(start, solver);
  ClusterEnergy energy(start, {});
  const double kT = 2 * energy.own() / (3 * stars), first_core = find_core(start, 1, 1).radius;

  Collapse collapse;
  std::vector<double> cores;
  try {
    // A run whose core shrinks for too long has failed, and need not go on.
    while (simulation.time() / relaxation_time <
           2 * std::clamp(collapse.time, published_time.low, 1.5 * published_time.high)) {
      simulation.run_until(simulation.time() + energy.crossing_time());
      energy.measure(simulation);
      const Particles& now = simulation.particles();
      for (const Binary& binary : find_binaries(now, 1, 1))
        collapse.hardest = std::max(collapse.hardest, binary.binding_energy() / kT);
      cores.push_back(find_core(now, 1, 1).radius / first_core);
      if (cores.size() < averaged) continue;
      const double core = std::accumulate(cores.end() - averaged, cores.end(), 0.0) / averaged;
      if (core >= collapse.smallest_core) continue;
      collapse.smallest_core = core;
      collapse.time =
          (simulation.time() - 0.5 * (averaged - 1) * energy.crossing_time()) / relaxation_time;
    }
  } catch (const Error& error) {
    collapse.stop = std::string("; it stopped: ") + error.what();
  }
  collapse.worst_error = energy.worst_error_in_a_crossing();
  collapse.last_error = energy.error_so_far();
  return collapse;
}

int check_collapses(std::uint64_t first, std::size_t count) {
  std::vector<Collapse> collapses(count);
  ThreadPool(available_cores()).for_each(count, [&](std::size_t k, std::size_t /*worker*/) {
    const Collapse& collapse = collapses[k] = follow_collapse(first + k);
    std::printf(
        "%-4s seed %s: collapse after %.1f relaxation times, to %.2f of the core's radius; hardest "
        "binary %.0f kT; energy off by %.1e in the worst crossing time and %.1e at the end%s\n",
        passes(collapse) ? "" : "MISS", std::to_string(first + k).c_str(), collapse.time,
        collapse.smallest_core, collapse.hardest, collapse.worst_error, collapse.last_error,
        collapse.stop.c_str());
    std::fflush(stdout);
  });
  double mean = 0;
  for (const Collapse& collapse : collapses) mean += collapse.time / static_cast<double>(count);
  std::printf("%-4s the mean is %.1f relaxation times, where %.0f to %.0f are expected\n",
              is_on_time(mean, count) ? "" : "MISS", mean, published_time.low, published_time.high);
  return is_on_time(mean, count) && std::all_of(collapses.begin(), collapses.end(), passes) ? 0 : 1;
}

}  // namespace
}  // namespace galsim::test

int main(int argc, char** argv) {
  using namespace galsim;
  return run_program("core_collapse", [&] {
    if (argc != 3) throw UsageError("expected the first seed and the number of seeds");
    return test::check_collapses(parse_count("FIRST", argv[1]), parse_count("COUNT", argv[2], 1));
  });
}
