// The units that the particles' numbers are in.
#pragma once

#include <string>

namespace galsim {

// In cm^3 / (g s^2), from CODATA 2018.
constexpr double newtons_constant = 6.6743e-8;

// Three units fix all others. As in GADGET, they are given in cm, g and cm/s.
struct UnitSystem {
  double length = 1, mass = 1, velocity = 1;

  double time() const { return length / velocity; }  // in seconds
  // The gravitational constant in these units.
  double G(double in_cgs = newtons_constant) const {
    return in_cgs * mass / length / velocity / velocity;
  }
};

// From a length, a mass, and a velocity or a time: "kpc,1e10Msun,km/s" or "au,Msun,yr".
UnitSystem parse_units(const std::string& text);
// As "kpc, 1e10 Msun, km/s", to four digits.
std::string name_of(const UnitSystem& units);

}  // namespace galsim
