// Changing the size of a system, or its units.
#pragma once

#include "data/units.h"
#include "particles.h"

namespace galsim::models {

constexpr UnitSystem galactic_units{1e3 * parsec, solar_mass, kilometre};

// Multiplies every length, mass and velocity by its factor.
inline void scale(Particles& particles, const UnitSystem& factors) {
  const auto multiply = [](std::vector<double>& column, double factor) {
    for (double& value : column) value *= factor;
  };
  for (std::vector<double>& axis : particles.position) multiply(axis, factors.length);
  for (std::vector<double>& axis : particles.velocity) multiply(axis, factors.velocity);
  multiply(particles.mass, factors.mass);
  multiply(particles.softening, factors.length);
  if (particles.extra.count("radius") > 0) multiply(particles.extra["radius"], factors.length);
}

}  // namespace galsim::models
