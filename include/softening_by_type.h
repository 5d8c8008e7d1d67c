// Changing the softenings with which a file's particles are read.
#pragma once

#include <cstddef>
#include <map>
#include <memory>

#include "particle_files.h"

namespace galsim {

// The same particles, each with the softening of its type: `{{1, 1.0}, {2, 0.4}}`. Types are those
// of type_counts(), and a file without them has only type 1. A type that is left out
// keeps the softening that the file gives it; if there is none, this throws an Error.
std::unique_ptr<ParticleReader> with_softening_by_type(
    std::unique_ptr<ParticleReader> input, const std::map<std::size_t, double>& lengths);

// The same particles without softenings of their own, so that Physics::softening counts.
std::unique_ptr<ParticleReader> without_softenings(std::unique_ptr<ParticleReader> input);

}  // namespace galsim
