// The step criterion's searches among other ranks' particles. A question goes to each rank that it
// may concern, which searches its own tree and answers (as in Springel 2005, MNRAS 364, 1105).
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "integrators/block/motion_tree.h"
#include "parallel/ranks.h"

namespace galsim::block {

// Adds the other ranks' mass to the density at each leaf.
template <std::size_t D>
void add_remote_densities(Ranks& ranks, MotionTree<D>& own, std::vector<double>& densities);

// Flags the particles that are too near to one of another rank.
template <std::size_t D>
void flag_remote_pairs(Ranks& ranks, MotionTree<D>& own, std::uint8_t* is_fast);

}  // namespace galsim::block
