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

  // The energy that should stay constant. Under `block` and `cluster` it leaves out the external
  // fields, and the work that they have done.
  double conserved_energy = 0;
  double internal_kinetic = 0;  // in the frame of the centre of mass
  // The size of the internal energy, or 0 if that is unknown.
  double energy_scale = 0;
  // The total mass, if nothing acts on it from outside, and otherwise 0.
  double free_mass = 0;
};

// How far the totals have moved, relative to their scales, since any of them may be zero itself.
// The energy is taken in the frame of the centre of mass.
struct Drift {
  Drift() = default;
  Drift(const Totals& start, const Totals& now);

  double energy = 0, momentum = 0, angular_momentum = 0;
};

}  // namespace galsim
