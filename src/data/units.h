// Single units, as people spell them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "quantities.h"

namespace galsim {

// In cm, g and s.
constexpr double kilometre = 1e5, kilogram = 1e3, day = 86400;
constexpr double astronomical_unit = 1.495978707e13, parsec = 3.0856775814913673e18;
constexpr double degree = 3.14159265358979323846 / 180;  // in radians
// From the nominal GM of IAU 2015 Resolution B3, so that orbits have their true periods.
constexpr double solar_mass = 1.3271244e26 / newtons_constant;

// The size in cm, g and s of "km/s", "km s^-1", "kms", "10^10 M_sun" and the like. Nothing if it is
// no unit of that quantity.
std::optional<double> parse_unit(std::string_view text, Quantity quantity);

// Whether it has "mpc", which is a milliparsec by the rules and a megaparsec by habit.
bool is_ambiguous_unit(std::string_view text);
constexpr const char* ambiguous_unit = "mpc may be a milliparsec or a megaparsec";

// A length, a mass or a velocity, in a form that parse_unit() reads back to within `tolerance`.
std::string unit_text(double size, Quantity quantity, double tolerance = 1e-15);

// Whether the units, and G in them, are positive and finite.
bool is_usable(const UnitSystem& units);

}  // namespace galsim
