// The centre of a clump, by shrinking spheres (Power and others 2003, MNRAS 338, 14, section 2.5).
#pragma once

#include <cstdint>
#include <vector>

#include "data/vector3.h"
#include "particles.h"

namespace galsim {

// Sums over the bodies within a sphere, each weighted by its mass.
struct SphereSums {
  void add(const SphereSums& other, double weight = 1) {
    mass += weight * other.mass;
    distance += weight * other.distance;
    position = plus(position, weight, other.position);
    velocity = plus(velocity, weight, other.velocity);
  }

  double mass = 0, distance = 0;
  Vector3 position{}, velocity{};
};

// The centre of the clump with the deepest potential well among these rows, in a time that grows
// as their number. Masses count by their size, or all alike if every one is 0. The positions must
// be finite. Without any rows it is the origin.
Vector3 densest_point(const Bodies& bodies, std::vector<std::uint32_t> rows);

struct CentralSphere {
  Vector3 centre{};
  std::vector<std::uint32_t> rows;  // in rising order
};

// The same point, with the bodies of one of the inner spheres. They are enough for a mean velocity.
CentralSphere central_sphere(const Bodies& bodies, std::vector<std::uint32_t> rows);

}  // namespace galsim
