// How hot a system is, apart from the motion of its clumps and streams.
#pragma once

#include "domain/domain.h"

namespace galsim {

// The mass times half the typical squared speed of a particle relative to its few dozen nearest
// neighbours. Over all ranks.
double random_kinetic_energy(Domain& domain);

}  // namespace galsim
