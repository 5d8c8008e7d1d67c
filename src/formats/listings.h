// The courses' text formats as readers and writers. They hold all their particles in memory.
#pragma once

#include <string>

#include "particle_files.h"

namespace galsim {

std::unique_ptr<ParticleReader> open_us(const std::string& path);
std::unique_ptr<ParticleReader> open_austin(const std::string& path);
std::unique_ptr<ParticleReader> open_princeton(const std::string& path);
std::unique_ptr<ParticleReader> open_austin_or_princeton(const std::string& path);

// `contents.format` says which of the three.
std::unique_ptr<ParticleWriter> create_listing(const std::string& path, const Contents& contents);

// The physics that goes with the units of one of these formats; nothing for any other.
std::optional<Physics> listing_physics(Format format);

}  // namespace galsim
