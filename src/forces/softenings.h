// Softenings of the particles' own. A pair takes the larger of its two.
#pragma once

#include <algorithm>
#include <cstddef>

#include "particles.h"
#include "physics.h"

namespace galsim {

// Of point `i`, as a target: its own, if it has one, but no less than `least`.
inline double softening_of(const Points& points, std::size_t i, double least = 0) {
  return points.softening != nullptr ? std::max(least, points.softening[i]) : least;
}

// 0 if they have none.
inline double greatest_softening(const Points& points) {
  if (points.softening == nullptr || points.count == 0) return 0;
  return *std::max_element(points.softening, points.softening + points.count);
}

// The physics whose softening is the least that any pair with these sources takes.
inline Physics physics_of(const Bodies& sources, Physics physics) {
  if (sources.softening != nullptr) physics.softening = 0;
  return physics;
}

}  // namespace galsim
