// Seeded initial conditions. A seed gives the same particles on every run.
#pragma once

#include <cstddef>
#include <cstdint>

#include "particles.h"

namespace galsim {

// A rotating ellipse in the unit square with a dense centre, shaped like the Uppsala course's and
// meant for its physics. In 3D it is as thick as it is narrow.
Particles make_ellipse(int dim, std::size_t count, std::uint64_t seed);

}  // namespace galsim
