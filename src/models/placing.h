// Putting stars into the columns of Particles.
#pragma once

#include <array>
#include <vector>

#include "particles.h"

namespace galsim::models {

using Vector3 = std::array<double, 3>;

struct Star {
  Vector3 position, velocity;
};

inline Vector3 scaled(const Vector3& v, double factor) {
  return {v[0] * factor, v[1] * factor, v[2] * factor};
}

inline void place(Particles& particles, std::size_t i, const Vector3& position,
                  const Vector3& velocity) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    particles.position[axis][i] = position[axis];
    particles.velocity[axis][i] = velocity[axis];
  }
}

// Shifts the values from `begin` to `end`, if there are any, so that this is their weighted mean.
inline void set_mean(std::vector<double>& values, const std::vector<double>& weights,
                     std::size_t begin, std::size_t end, double mean) {
  if (values.empty()) return;
  double weight = 0, moment = 0;
  for (std::size_t i = begin; i < end; ++i) {
    weight += weights[i];
    moment += weights[i] * values[i];
  }
  for (std::size_t i = begin; i < end; ++i) values[i] += mean - moment / weight;
}

// `count` equal stars from draw(), with this mass in all. Only their drift is removed. The centre
// of mass is set by a few far stars, and moving it to the origin would move the core away.
template <class Draw>
Particles equal_stars(int dim, std::size_t count, double mass, const Draw& draw) {
  Particles particles(dim, count);
  for (std::size_t i = 0; i < count; ++i) {
    const Star star = draw();
    place(particles, i, star.position, star.velocity);
    particles.mass[i] = mass / static_cast<double>(count);
  }
  for (std::vector<double>& axis : particles.velocity) set_mean(axis, particles.mass, 0, count, 0);
  return particles;
}

}  // namespace galsim::models
