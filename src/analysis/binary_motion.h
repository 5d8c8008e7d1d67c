// A binary takes part in a cluster by its centre of mass, however fast its members orbit.
#pragma once

#include <cstdint>
#include <vector>

#include "particles.h"
#include "solver.h"

namespace galsim {

// The particles with mass, where each binary or multiple has become one body.
struct MergedBinaries {
  static constexpr std::uint32_t massless = ~std::uint32_t{0};

  Particles bodies;
  std::vector<std::uint32_t> body_of;  // for each particle, its row among the bodies
};

// A multiple with more than `greatest_share` of all the mass stays in its parts.
MergedBinaries merge_binaries(const Particles& particles, const SolverOptions& options,
                              double greatest_share);

}  // namespace galsim
