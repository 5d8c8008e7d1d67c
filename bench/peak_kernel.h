// The most that one core's multipliers can do.
#pragma once

#include <cstddef>

#include "simd/isa.h"

namespace galsim {

// Runs independent vector multiplications, and returns how many doubles they multiplied.
template <Isa isa>
std::size_t keep_multipliers_busy();

}  // namespace galsim
