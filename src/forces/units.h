// The units that kernels work in. They are chosen from the data, so that SI or any other units
// neither overflow nor lose digits, and are powers of two, so that converting is exact.
#pragma once

#include <algorithm>
#include <cmath>

#include "forces/masses.h"
#include "physics.h"

namespace galsim {

// The greatest power of two that is at most `value`, kept where its inverse is finite; 1 for 0.
inline double power_of_two_below(double value) {
  constexpr int max_exponent = 1000;
  if (value <= 0) return 1;
  return std::ldexp(1.0, std::clamp(std::ilogb(value), -max_exponent, max_exponent));
}

// A force that falls as 1 / r has a logarithm for its potential. That has no unit of length, and
// needs a softening length at which to be 0.
constexpr bool has_logarithmic_potential(Law law) { return law == Law::sudparis; }

struct Units {
  double length = 1, mass = 1;

  // For double kernels, in a system `extent` across. Squared distances then fit even a float's
  // range, as the estimate of a root may need, down to 1e-30 of the extent.
  // The unit of mass is as near the lightest as leaves room for the square of the heaviest, so that
  // a feather's product with another mass does not underflow.
  static Units spanning(double extent, const MassSurvey& masses, const Physics& physics) {
    const double mass = masses.lightest * 0x1p100;
    return {power_of_two_below(std::max(extent, physics.softening) * 0x1p-60),
            power_of_two_below(std::clamp(mass, masses.heaviest * 0x1p-380, masses.heaviest))};
  }

  // The factors that turn a kernel's sums into the caller's units.
  double potential(const Physics& physics) const {
    return physics.G * mass / (has_logarithmic_potential(physics.law) ? 1 : length);
  }
  double acceleration(const Physics& physics) const { return potential(physics) / length; }
};

}  // namespace galsim
