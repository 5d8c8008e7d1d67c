// Telling a system from its companions. The stars of a second galaxy have negative energies too,
// but they owe that to their own galaxy, so unbinding alone would keep them.
#pragma once

#include "analysis/unbinding.h"
#include "structure.h"

namespace galsim {

// All the bodies but those of self-bound clumps away from `centre`, with their potentials. A light
// clump whose centre is bound stays, and is held. Only a centre that the user has chosen can lie
// in the well of a deeper clump.
BoundClump without_companions(const Particles& bodies, Unbinding& unbinding,
                              const ClumpCentre& centre, bool is_centre_chosen, double G);

}  // namespace galsim
