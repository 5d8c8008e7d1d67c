// Turns a sphere of equal bodies into a star cluster, with a mass function and binaries.
#pragma once

#include <cstdint>

#include "models.h"

namespace galsim::models {

// `centres` is a model around the origin, for G = 1, with one body for each single star or binary.
// The options must be valid. The binaries come first in the result, each in two successive rows.
Particles star_cluster_from(Particles centres, std::uint64_t seed, const ModelOptions& options);

// The sum of that cluster's masses as its mass function gives them, in solar masses.
double mass_of_stars(std::size_t count, std::uint64_t seed, const ModelOptions& options);

}  // namespace galsim::models
