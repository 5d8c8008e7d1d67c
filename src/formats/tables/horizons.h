// The vector tables of JPL's Horizons, for one body or for several one after another.
#pragma once

#include <string>
#include <vector>

#include "formats/encoding.h"

namespace galsim {

// A plain table of the same bodies, if the text is from Horizons; otherwise the text itself.
TextBlocks from_horizons(TextBlocks text, std::vector<std::string>& warnings);

}  // namespace galsim
