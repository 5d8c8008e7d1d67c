// One rank's share of the particles, and the way from a file to the shares.
#pragma once

#include <cstdint>
#include <vector>

#include "columns.h"
#include "parallel/ranks.h"
#include "particle_files.h"

namespace galsim {

// Between steps a share is in input order, so that results depend on which particles a rank has,
// and not on how they came to it.
struct Share {
  // The same on every rank, even on one without particles. Extra columns may come and go.
  Schema schema() const;

  Particles particles;
  std::vector<std::uint32_t> index;  // each one's place in the input
  std::size_t total = 0;             // on all ranks
  Schema as_read;
};

// Gives each rank an equal part of the input.
Share read_share(Ranks& ranks, ParticleReader& input, bool with_motion);

}  // namespace galsim
