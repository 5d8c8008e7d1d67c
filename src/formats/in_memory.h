// Particles in memory that stand in for a file. reader_of() is declared in particle_files.h.
#pragma once

#include "particle_files.h"

namespace galsim {

// Whether the arrays are the ones that `contents` describes, and all of one length.
bool fits(const Particles& chunk, const Contents& contents);

}  // namespace galsim
