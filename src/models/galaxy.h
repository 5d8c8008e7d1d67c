// A disc galaxy with a bulge and a live halo.
#pragma once

#include <optional>

#include "models.h"

namespace galsim::models {

// G, the mass and the disc's scale length are 1. Without a softening for all, each part gets its
// own. Throws an Error that says why, if the shape or the count is unusable.
Particles make_galaxy(std::size_t count, std::uint64_t seed, const GalaxyShape& shape,
                      std::optional<double> softening);

}  // namespace galsim::models
