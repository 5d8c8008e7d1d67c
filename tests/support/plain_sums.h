// The energy and the structure of some particles, by plain sums that owe nothing to the engine's.
// G is 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "galsim.h"

namespace galsim::test {

// Of each particle, for each unit of its mass, without self-gravity.
std::vector<double> energies_in_fields(const Particles& p, const ExternalFields& fields);

// The fields are static, so the whole energy changes by as much as the internal energy errs.
struct Energies {
  Energies(const Particles& p, double softening, const ExternalFields& fields);

  double total() const { return kinetic + potential + orbital; }
  // As the manual defines it for a system that is not hot.
  double scale() const {
    return std::clamp(std::abs(kinetic + potential), -potential / 4, -potential);
  }

  double kinetic = 0, potential = 0, orbital = 0;
  double free_motion = 0;  // the kinetic energy of the centre of mass, where no field acts on it
};

// The members' distances from their densest part, in rising order, and the share that is bound.
// The members are the first so many particles.
struct Structure {
  Structure(const Particles& p, std::size_t member_count, double softening);

  double share_within(double radius) const;
  // The worst of the radii that hold 10%, 50% and 90%, by over_noise().
  double radii_over_noise(const Structure& expected) const;

  std::vector<double> radii;
  double bound_share = 0;
};

// Orbits are chaotic, so two right runs differ as two samples do. This is the difference between
// two shares of `count` particles, over four times its standard error.
double over_noise(double share, double expected, std::size_t count);

}  // namespace galsim::test
