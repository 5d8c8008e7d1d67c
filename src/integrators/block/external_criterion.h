// The drift follows the external fields by itself. But their tides bend the particles' paths around
// each other, and the kicks of self-gravity must resolve that.
#pragma once

#include <cstdint>

#include "integrators/block/criterion.h"
#include "integrators/system.h"

namespace galsim::block {

// Sets is_fast[i] if the step exceeds eta times the tidal time along particle i's path. It
// samples the fields at both ends, so it serves a user's own as well.
void flag_tides(System& system, const MovingBodies& bodies, double time, const TrialStep& step,
                std::uint8_t* is_fast);

}  // namespace galsim::block
