// The vector tables of JPL's Horizons, for one body or for several one after another.
#pragma once

#include "formats/encoding.h"
#include "particle_files.h"

namespace galsim {

// A plain table of the same bodies, if the text is from Horizons; otherwise the text itself. Any
// warnings and objections go into the contents.
TextBlocks from_horizons(TextBlocks text, Contents& contents);

}  // namespace galsim
