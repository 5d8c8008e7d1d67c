// Frames of states that are in memory.
#pragma once

#include "formats/tables/csv.h"
#include "pictures.h"

namespace galsim {

Frames frames_of(TableStates table);
Frames frames_of(ParticleReader& reader);

}  // namespace galsim
