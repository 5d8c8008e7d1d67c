#include "models/star_cluster.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "data/temperature.h"
#include "data/vector3.h"
#include "elements.h"
#include "models/placing.h"
#include "models/stellar_masses.h"

namespace galsim::models {
namespace {

// Minus the potential energy, with each body spread over a shell around the origin (Hénon 1971,
// Ap&SS 14, 151). That takes only a sort, and its bits do not depend on the instruction set.
double binding_of_shells(const Particles& bodies) {
  std::vector<std::pair<double, double>> shells(bodies.size());
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    shells[i] = {length(vector_at(bodies.position, i)), bodies.mass[i]};
  }
  std::sort(shells.begin(), shells.end());
  double inside = 0, binding = 0;
  for (const auto& [radius, mass] : shells) {
    binding += mass * inside / radius;
    inside += mass;
  }
  return binding;
}

// A few heavy stars hold much of the mass, so where they happen to fall would change the energies
// by tens of percent. Lengths and speeds are scaled to undo that.
void change_masses(Particles& bodies, std::vector<double> masses) {
  const double binding = binding_of_shells(bodies), kT = thermal_energy(bodies);
  bodies.mass = std::move(masses);
  if (bodies.size() < 2) return;
  const double stretch = binding_of_shells(bodies) / binding;
  const double speed_up = std::sqrt(kT / thermal_energy(bodies));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    set_mean(bodies.velocity[axis], bodies.mass, 0, bodies.size(), 0);
    for (double& x : bodies.position[axis]) x *= stretch;
    for (double& v : bodies.velocity[axis]) v *= speed_up;
  }
}

// The eccentricities are thermal, with the density 2e (Jeans 1919, MNRAS 79, 408). In a plane,
// either sense of rotation is as likely.
Elements random_orbit(Random& random, int dim, double a) {
  const double e = std::sqrt(random.uniform()), cosine = random.uniform(-1, 1);
  const double inc = std::acos(dim == 3 ? cosine : std::copysign(1.0, cosine));
  return {
      a, e, inc, random.uniform(0, 2 * pi), random.uniform(0, 2 * pi), random.uniform(0, 2 * pi)};
}

// The model has used the seed's own numbers, and a star's mass must not depend on its place.
Random cluster_random(std::uint64_t seed) { return Random(~seed); }

std::vector<double> draw_stars(Random& random, std::size_t count, const ModelOptions& options) {
  return options.mass_function ? draw_masses(random, *options.mass_function,
                                             options.mass_range.value_or(default_mass_range), count)
                               : std::vector<double>(count, 1);
}

}  // namespace

double mass_of_stars(std::size_t count, std::uint64_t seed, const ModelOptions& options) {
  Random random = cluster_random(seed);
  const std::vector<double> masses = draw_stars(random, count, options);
  return std::accumulate(masses.begin(), masses.end(), 0.0);
}

Particles star_cluster_from(Particles centres, std::uint64_t seed, const ModelOptions& options) {
  if (centres.size() == 0) return centres;
  Random random = cluster_random(seed);
  const std::size_t binaries = options.binaries.value_or(0);
  Particles stars(centres.dim, centres.size() + binaries);
  stars.mass = draw_stars(random, stars.size(), options);
  const double unit = std::accumulate(centres.mass.begin(), centres.mass.end(), 0.0) /
                      std::accumulate(stars.mass.begin(), stars.mass.end(), 0.0);
  for (double& mass : stars.mass) mass *= unit;

  std::vector<double> masses(centres.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    masses[i] = i < binaries ? stars.mass[2 * i] + stars.mass[2 * i + 1] : stars.mass[binaries + i];
  }
  change_masses(centres, std::move(masses));

  const double kT = thermal_energy(centres);
  const auto [softest, hardest] = options.hardness_range.value_or(default_hardness_range);
  for (std::size_t i = 0; i < centres.size(); ++i) {
    const Vector3 at = vector_at(centres.position, i), v = vector_at(centres.velocity, i);
    if (i >= binaries) {
      place(stars, binaries + i, at, v);
      continue;
    }
    const double first = stars.mass[2 * i], second = stars.mass[2 * i + 1], both = first + second;
    const double binding = kT * softest * std::pow(hardest / softest, random.uniform());
    const auto [r, u] =
        state_of(random_orbit(random, stars.dim, first * second / (2 * binding)), both);
    place(stars, 2 * i, plus(at, -second / both, r), plus(v, -second / both, u));
    place(stars, 2 * i + 1, plus(at, first / both, r), plus(v, first / both, u));
  }
  return stars;
}

}  // namespace galsim::models
