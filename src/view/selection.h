// Particles by their types, and which of those are a dark halo.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>

#include "data/rows.h"
#include "particles.h"

namespace galsim {

using Types = std::bitset<256>;

inline std::uint8_t type_of(const Particles& particles, std::size_t i) {
  return particles.type.empty() ? 1 : particles.type[i];
}

Types types_in(const Particles& particles);
Rows rows_of(const Particles& particles, const Types& types);

// The positions, masses, brightness and types of those particles, or of an even sample of them.
Particles of_types(const Particles& particles, const Types& types,
                   std::size_t most = max_particles);

// Type 1 is dark matter by GADGET's convention, but it is also the type of any plain cluster. So it
// counts as a halo only if it surrounds a far more compact type, whose particles are not much
// heavier. Any other type that is about as diffuse then belongs to the halo too.
Types halo_types(const Particles& particles);

}  // namespace galsim
