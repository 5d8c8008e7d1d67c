// The units and G of a table of orbital elements, which has no velocities to state a unit of time.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/tables/titles.h"
#include "particle_files.h"

namespace galsim {

// As take_units(). It leaves contents.some_units.velocity at 0 if it has chosen the unit of time
// itself: that of the periods, or else years beside au, and otherwise km/s or the length a second.
std::vector<double> take_element_units(const std::vector<Title>& titles, std::string_view comments,
                                       const std::string& path, Contents& contents);

// Whether the units are known, but for a unit of time that the table did not state.
bool has_free_unit_of_time(const Contents& contents);
// If so, this chooses the one in which G has the value of the contents' physics.
void fit_unit_of_time_to_G(Contents& contents);

// Of a comment such as "# G = 39.5" or "# coordinates: Jacobi", what follows the label.
std::string stated_in_comments(std::string_view comments, std::string_view label);

}  // namespace galsim
