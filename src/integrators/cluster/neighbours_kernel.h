// The inner loops of the search for neighbours, which test eight spheres or boxes at a time.
#pragma once

#include <cstddef>
#include <vector>

#include "integrators/encounters/close_pairs.h"
#include "simd/isa.h"

namespace galsim::cluster {

// Eight boxes in phase space. Their six axes are those of the position and then of the velocity.
// An empty place has a centre that is not a number.
struct alignas(64) Octet {
  static constexpr std::size_t size = 8;

  double centre[6][size], radius[size], lead[size], half_width[6][size];
};

// The first level holds the spheres, and has no widths. Each box of a later one bounds an octet of
// the level before, and the last level is one octet.
using OctetLevels = std::vector<std::vector<Octet>>;

// Adds the pairs of which the earlier sphere is in these octets of the first level.
template <Isa isa>
void add_neighbours(const OctetLevels& levels, std::size_t begin, std::size_t end,
                    std::vector<RowPair>& pairs);

// Adds the pairs that one sphere would have with this radius.
template <Isa isa>
void add_neighbours_of(const OctetLevels& levels, std::size_t sphere, double radius,
                       std::vector<RowPair>& pairs);

}  // namespace galsim::cluster
