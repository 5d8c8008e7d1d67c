#include "integrators/radau/flyby_limit.h"

#include <algorithm>
#include <cmath>

namespace galsim::radau {

double FlybyLimit::of(ThreadPool& pool, const Particles& particles, double dt,
                      double longest_path) {
  constexpr std::size_t rows_at_once = 64;
  if (physics_.G == 0) return std::abs(dt);
  pack(particles);
  const auto of_rows = [&](std::size_t first, std::size_t end) {
    return with_isa(
        isa_, [&](auto isa) { return flyby_limit<isa>(bodies_, first, end, dt, longest_path); });
  };
  if (bodies_.massive <= rows_at_once) return of_rows(0, bodies_.massive);
  std::vector<double> limits(divide_up(bodies_.massive, rows_at_once));
  pool.for_ranges(bodies_.massive, rows_at_once, [&](std::size_t first, std::size_t end) {
    limits[first / rows_at_once] = of_rows(first, end);
  });
  return *std::min_element(limits.begin(), limits.end());
}

void FlybyLimit::pack(const Particles& particles) {
  const std::size_t count = bodies_.count = particles.size();
  for (std::size_t axis = 0; axis < 3; ++axis)
    bodies_.position[axis].reserve(count), bodies_.velocity[axis].reserve(count);
  bodies_.strength.reserve(count), bodies_.softening.reserve(count);
  std::size_t massive = 0, tracers = count;
  double speed = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t k = particles.mass[i] != 0 ? massive++ : --tracers;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::vector<double>& v = particles.velocity[axis];
      bodies_.position[axis][k] = v.empty() ? 0 : particles.position[axis][i];
      bodies_.velocity[axis][k] = v.empty() ? 0 : v[i];
      if (!v.empty()) speed = std::max(speed, std::abs(v[i] - v[0]));
    }
    bodies_.strength[k] = std::abs(physics_.G * particles.mass[i]);
    bodies_.softening[k] =
        particles.softening.empty() ? physics_.softening : particles.softening[i];
  }
  bodies_.massive = massive;
  bodies_.speed = speed;
}

}  // namespace galsim::radau
