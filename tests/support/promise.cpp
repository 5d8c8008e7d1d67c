#include "support/promise.h"

#include <algorithm>
#include <cmath>

#include "forces/fmm/fmm.h"
#include "models/random.h"
#include "support/random_systems.h"
#include "support/reference.h"

namespace galsim::test {
namespace {

double percentile_99(std::vector<double> values) {
  if (values.empty()) return 0;
  std::sort(values.begin(), values.end());
  return values[(values.size() * 99 + 99) / 100 - 1];
}

// Some are on a particle, and the others on the line through two, between them or beyond.
Particles points_among(const Particles& particles, std::uint64_t seed) {
  Random random(seed);
  const auto any = [&] {
    return static_cast<std::size_t>(random.uniform() * static_cast<double>(particles.size()));
  };
  Particles points(particles.dim, particles.size() / 2 + 100);
  for (std::size_t k = 0; k < points.size(); ++k) {
    const std::size_t from = any(), to = any();
    const double along = k % 8 == 0 ? 0 : random.uniform(-1, 2);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      const std::vector<double>& x = particles.position[axis];
      points.position[axis][k] = x[from] + along * (x[to] - x[from]);
    }
    if (seed % 2 == 0 && !particles.softening.empty())
      points.softening.push_back(particles.softening[to]);
  }
  return points;
}

}  // namespace

double Shares::largest() const { return std::max({acceleration, potential, tidal}); }

Shares shares_of_promise(const System& system, const Results& results, double accuracy,
                         std::size_t samples, const Particles* points) {
  constexpr double rounding = 2e-12;  // of the sum of the terms' sizes
  const Particles& targets = points != nullptr ? *points : system.particles;
  const auto share = [accuracy](std::pair<double, double> error_and_size, double magnitudes) {
    const auto [error, size] = error_and_size;
    return relative(error, std::max(accuracy * size, rounding * magnitudes));
  };
  std::vector<double> accelerations, potentials, tides;
  for (std::size_t k = 0; k < std::min(targets.size(), samples); ++k) {
    constexpr std::size_t prime = 2654435761;  // so that no pattern in the input hides a part
    const std::size_t i = k * prime % targets.size(),
                      skipped = points != nullptr ? reference::nobody : i;
    const std::array<double, 3> at = reference::position_of(targets, i);
    const double softening = reference::softening_of(targets, i);
    const reference::Value exact =
        reference::field_at(system.particles, system.physics, at, skipped, softening);
    accelerations.push_back(
        share(error_and_size(results, i, exact.acceleration), exact.magnitudes));
    if (!results.potential.empty()) {
      potentials.push_back(
          share({std::abs(results.potential[i] - exact.potential), exact.depths}, 0));
    }
    if (results.tidal.empty()) continue;
    const reference::Tides tensor =
        reference::tides_at(system.particles, system.physics, at, skipped, softening);
    tides.push_back(share(tidal_error_and_size(results, i, tensor), tensor.magnitudes));
  }
  return {percentile_99(accelerations), percentile_99(potentials), percentile_99(tides)};
}

PromiseTrial try_random_system(std::uint64_t seed, std::size_t max_count, bool softened) {
  const RandomSystem system =
      softened ? make_softened_system(seed, max_count) : make_random_system(seed, max_count);
  const std::vector<Isa> isas = supported_isas();
  const int dim = system.particles.dim;
  Processor processor(1, isas[seed % isas.size()]);
  const auto method = make_fmm(processor, dim, system.physics, {system.accuracy, {}, {}});
  method->set_sources(system.particles.bodies());
  const bool potentials = seed % 5 == 0 || seed % 5 == 1, tides = seed % 4 == 1;
  Results results(dim, system.particles.size(), potentials, tides);
  method->field_at_sources(results.field());
  Shares shares = shares_of_promise(system, results, system.accuracy);
  std::string description =
      "seed " + std::to_string(seed) + ", " + isa_name(processor.isa) + ", " + system.recipe;
  if (seed % 7 > 0) return {shares, description};

  const Particles points = points_among(system.particles, seed);
  results = Results(dim, points.size(), potentials, tides);
  method->field_at(points.bodies(), results.field());
  const Shares there = shares_of_promise(system, results, system.accuracy, 3000, &points);
  if (there.largest() > shares.largest()) description += "; at other points";
  return {{std::max(shares.acceleration, there.acceleration),
           std::max(shares.potential, there.potential), std::max(shares.tidal, there.tidal)},
          description};
}

}  // namespace galsim::test
