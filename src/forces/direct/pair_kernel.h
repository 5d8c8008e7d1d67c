// The inner loop of the direct sum: each pair once, acting on both its particles.
#pragma once

#include <array>
#include <cstddef>

#include "forces/direct/tournament.h"
#include "forces/p2p_kernel.h"

namespace galsim {

// Adds to `force` the forces, without G, between two tiles, or within one if they are the same.
// Forces and not accelerations, because the two halves of a pair then differ only in sign.
template <Isa isa, std::size_t D>
void add_pair_forces(const P2pSettings& settings, const MassList<D, double>& list, Tile rows,
                     Tile columns, const std::array<double*, D>& force);

}  // namespace galsim
