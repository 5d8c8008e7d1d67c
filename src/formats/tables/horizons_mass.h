// The mass of a body in an answer of JPL's Horizons.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace galsim {

// NAIF's number in a name such as "Jupiter (599)" or "1 Ceres (A801 AA)".
std::optional<long> naif_id_of(std::string_view body);

// In kg: from the physical data above the table, or else from DE440; 0 if neither has one. Throws
// an Error if the GM and the mass that are stated contradict each other and DE440 settles nothing.
double horizons_mass(std::string_view preamble, const std::string& body);

}  // namespace galsim
