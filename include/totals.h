// The quantities that should stay as they are while particles move.
#pragma once

#include <array>

namespace galsim {

// Sums over all the particles. Angular momentum is about the origin.
struct Totals {
  double energy() const { return kinetic + potential; }
  // Adds each sum of `other`, times the factor.
  Totals& add(Totals other, double factor = 1);

  double kinetic = 0, potential = 0;
  std::array<double, 3> momentum{}, angular_momentum{};
  double momentum_scale = 0, angular_momentum_scale = 0;  // the sums of |m| |v| and |m| |r| |v|
};

// How far the totals have moved: the energy relative to its start, and the momenta relative to
// their scales, since they are often zero themselves.
struct Drift {
  Drift() = default;
  Drift(const Totals& start, const Totals& now);

  double energy = 0, momentum = 0, angular_momentum = 0;
};

}  // namespace galsim
