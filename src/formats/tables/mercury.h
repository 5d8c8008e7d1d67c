// The files big.in and small.in of Mercury (Chambers 1999, MNRAS 304, 793), as its manual describes
// them, alone or one after the other.
#pragma once

#include "formats/encoding.h"
#include "particle_files.h"

namespace galsim {

// A plain table of the central body and the others, if the text is Mercury's; otherwise the text
// itself. The central body is as param.in beside the file says. Any warnings go into the contents.
TextBlocks from_mercury(TextBlocks text, Contents& contents);

}  // namespace galsim
