// The layouts of the binary snapshots, as text.
#pragma once

#include <string>

#include "particle_files.h"

namespace galsim {

// What parse_layout() reads.
std::string layout_words(const BinaryLayout& layout);

}  // namespace galsim
