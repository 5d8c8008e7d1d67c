// P2P in fewer operations. The far masses of a list give a field that is smooth across a group of
// targets, so they are summed once, into a Taylor series, instead of once for each target.
#pragma once

#include <cstddef>
#include <cstdint>

#include "forces/p2p_kernel.h"

namespace galsim {

// The masses of a list whose flags have one bit. The flags are padded with zeros.
struct FlaggedMasses {
  const MassList<2, float>& list;
  const std::uint32_t* flags;
  unsigned bit;
};

// Of the vector that starts at `first` in a list, a bit for each lane.
struct ChosenLanes {
  std::uint32_t first, set;
};

// One thread's working memory.
struct SeriesBuffers {
  MassList<2, float> near, far;
  Buffer<ChosenLanes> near_lanes, far_lanes;
};

struct MassCounts {
  std::size_t listed, coincident;
};

// A mass costs the series about as much as it costs this many targets.
constexpr std::size_t least_series_targets = 12;

// As p2p(), for Uppsala's law in the plane, at rough precision and without potentials. The targets
// lie within a few units of the origin. Where the series' estimated error exceeds `tolerance` times
// a target's acceleration, that target sums the far masses one by one after all.
template <Isa isa>
MassCounts p2p_with_series(const P2pSettings& settings, double tolerance,
                           const FlaggedMasses& masses, Target<2, float>* targets,
                           std::size_t count, SeriesBuffers& buffers);

}  // namespace galsim
