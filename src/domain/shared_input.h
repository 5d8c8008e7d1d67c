// A file that several ranks take their particles from.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "parallel/ranks.h"
#include "particle_files.h"

namespace galsim {

// A text must be parsed from its start, so one rank does that for all.
bool is_read_by_first_rank(const Contents& contents);

// Calls open() on the first rank, and on the others if they read for themselves. Otherwise they get
// a reader that has only the contents.
std::unique_ptr<ParticleReader> open_on_ranks(
    Ranks& ranks, const std::string& path,
    const std::function<std::unique_ptr<ParticleReader>()>& open);

}  // namespace galsim
