// A fair sample of a file's particles.
#pragma once

#include <algorithm>

#include "columns.h"
#include "particle_files.h"

namespace galsim {

// Up to 4,096, with only their positions, velocities and masses. They come in blocks from the first
// row to the last, since many files are sorted by type or by place.
inline Particles sample_of(ParticleReader& input) {
  constexpr std::size_t most = 4096;
  const Contents& contents = input.contents();
  const std::size_t blocks = contents.count > most ? 32 : 1;
  const std::size_t rows = std::min(contents.count, most / blocks);
  Particles sample(contents.dim, 0), block;
  const auto append = [](const std::string& /*name*/, auto& to, const auto& from) {
    to.insert(to.end(), from.begin(), from.end());
  };
  for (std::size_t k = 0; k < blocks; ++k) {
    input.read(k == 0 ? 0 : k * (contents.count - rows) / (blocks - 1), rows, block);
    for_each_column({contents.dim, {}}, append, sample, block);
  }
  return sample;
}

}  // namespace galsim
