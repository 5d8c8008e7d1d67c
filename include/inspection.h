// What a set of particles is like, and how two sets differ.
#pragma once

#include <array>
#include <cstddef>

#include "particles.h"
#include "totals.h"

namespace galsim {

struct Summary {
  double mass = 0, lightest = 0, heaviest = 0;
  std::array<double, 3> low{}, high{};  // the corners of the bounding box
  // Both go by the size of each mass, so that they mean something with negative masses too.
  std::array<double, 3> centre_of_mass{};
  double half_mass_radius = 0;
  Totals totals;  // without the potential energy
};

Summary summarise(const Particles& particles);

// The largest differences between matching particles.
struct Difference {
  double position = 0, velocity = 0;  // as distances
  double mass = 0;                    // relative to the larger of the two
  double brightness = 0;              // if both have one
  double rms_position = 0;
  std::size_t farthest = 0;  // the place in `a` of the particle whose position differs most
  double median_position = 0;
  bool is_by_id = false;  // whether they were matched so
};

// Particles are matched by id if both sets have the same ids, and otherwise by place. Beside 3D
// particles, 2D ones lie at z = 0. Throws an Error if the counts differ.
Difference compare(const Particles& a, const Particles& b);

}  // namespace galsim
