// From the units in a table's titles to one system of units, and G.
#pragma once

#include <string_view>
#include <vector>

#include "formats/tables/titles.h"
#include "particle_files.h"

namespace galsim {

// Sets the contents' units and G, or their sign of units. Returns for each title the factor that
// brings its numbers into those units, which are those of x, the mass and vx.
std::vector<double> take_units(const std::vector<Title>& titles, std::string_view comments,
                               const std::string& path, Contents& contents);

}  // namespace galsim
