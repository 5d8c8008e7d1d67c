// Spheres whose distribution function depends on the energy alone.
#pragma once

#include <array>
#include <cmath>
#include <string>

#include "galsim_error.h"
#include "models/placing.h"
#include "models/random.h"

namespace galsim::models {

inline void require_3d(int dim, const std::string& name) {
  if (dim == 2) throw Error("the model " + name + " is round, and has no equilibrium in 2D");
}

// Draws a speed from v^2 f(depth - v^2 / 2), where f grows with the binding energy, however
// steeply. Speeds are cut into octaves; in each, f at the slow end is the ceiling for rejection.
template <class Distribution>
double draw_speed(Random& random, double depth, const Distribution& f) {
  if (depth <= 0) return 0;
  struct Octave {
    double slow, fast, ceiling, weight_so_far;
  };
  std::array<Octave, 40> octaves{};
  const auto f_at = [&](double speed) { return f(depth - speed * speed / 2); };
  const auto cube = [](double v) { return v * v * v; };
  const double at_rest = f_at(0);
  double total = 0, fast = std::sqrt(2 * depth);
  for (Octave& octave : octaves) {
    const double ceiling = f_at(fast / 2);
    const bool is_last = 2 * ceiling >= at_rest || &octave == &octaves.back();
    octave = is_last ? Octave{0, fast, at_rest, 0} : Octave{fast / 2, fast, ceiling, 0};
    octave.weight_so_far = total += octave.ceiling * (cube(octave.fast) - cube(octave.slow));
    if (is_last) break;
    fast /= 2;
  }
  while (true) {
    const double chosen = random.uniform() * total;
    const Octave* octave = octaves.data();
    while (octave->weight_so_far < chosen) ++octave;
    const double speed = std::cbrt(random.uniform(cube(octave->slow), cube(octave->fast)));
    if (random.uniform() * octave->ceiling <= f_at(speed)) return speed;
  }
}

inline Star isotropic_star(Random& random, double radius, double speed) {
  const Vector3 position = scaled(random.direction(3), radius);
  return {position, scaled(random.direction(3), speed)};
}

}  // namespace galsim::models
