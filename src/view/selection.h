// Particles by their types.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>

#include "data/rows.h"
#include "particles.h"

namespace galsim {

using Types = std::bitset<256>;

Types types_in(const Particles& particles);
Rows rows_of(const Particles& particles, const Types& types);

// The positions, masses, brightness and types of those rows, or of an even sample of them.
Particles for_drawing(const Particles& particles, const Rows& rows,
                      std::size_t most = max_particles);

}  // namespace galsim
