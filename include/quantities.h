// Numbers that may bear a unit, as in "2Gyr" or "1e10Msun".
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "unit_system.h"

namespace galsim {

enum class Quantity { length, mass, velocity, time, gm, angle, frequency };

// The value in these units, which a plain number is taken to be in. Angles are in degrees, and a
// frequency is in radians for each unit of time. Throws an Error that calls the value `name`.
double parse_quantity(const std::string& name, const std::string& text, Quantity quantity,
                      const std::optional<UnitSystem>& units);

// The same for values with commas between them.
std::vector<double> parse_quantities(const std::string& name, const std::string& text,
                                     Quantity quantity, const std::optional<UnitSystem>& units);

// Nothing unless the whole text is a finite number.
std::optional<double> plain_number(std::string_view text);

}  // namespace galsim
