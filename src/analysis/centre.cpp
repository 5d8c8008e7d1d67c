#include "analysis/centre.h"

#include <cmath>

#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

SphereSums sums_within(Domain& domain, const Vector3& centre, double radius) {
  const Particles& own = domain.particles();
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    SphereSums sum;
    for (std::size_t i = begin; i < end; ++i) {
      const Vector3 x = vector_at(own.position, i), offset = difference(x, centre);
      const double r = std::sqrt(dot(offset, offset));
      if (r <= radius) sum.add({1, r, x, vector_at(own.velocity, i)}, std::abs(own.mass[i]));
    }
    return sum;
  };
  const auto add = [](SphereSums& whole, const SphereSums& part) { whole.add(part); };
  return domain.ranks().reduce(
      own.size() <= streaming_range
          ? sum_range(0, own.size())
          : domain.system().pool().reduce<SphereSums>(own.size(), sum_range, add),
      add);
}

}  // namespace

Centre find_centre(Domain& domain, double radius) {
  Centre centre;
  const auto move_to = [&](const SphereSums& sums) {
    if (sums.mass == 0) return;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      centre.position[axis] = sums.position[axis] / sums.mass;
      centre.velocity[axis] = sums.velocity[axis] / sums.mass;
    }
  };
  move_to(sums_within(domain, {}, HUGE_VAL));
  const Vector3 centre_of_mass = centre.position;
  const SphereSums all = sums_within(domain, centre_of_mass, HUGE_VAL);
  if (all.mass == 0) return centre;

  // Some mass always lies within the mean distance, so the sphere shrinks onto the heavier side.
  SphereSums inside = all;
  for (double sphere = HUGE_VAL; inside.mass > 0 && inside.distance / inside.mass > radius / 2;) {
    sphere = std::min(inside.distance / inside.mass, 0.9 * sphere);
    move_to(sums_within(domain, centre.position, sphere));
    inside = sums_within(domain, centre.position, sphere);
  }
  move_to(sums_within(domain, centre.position, radius));
  centre.total_mass = all.mass;
  centre.mean_radius = all.distance / all.mass + distance(centre.position, centre_of_mass);
  return centre;
}

}  // namespace galsim
