// Uppsala's .gal files: no header, and for each particle the doubles x y mass vx vy brightness.
// Files of earlier years lack the brightness.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "particle_files.h"

namespace galsim {

std::unique_ptr<ParticleReader> open_gal(const std::string& path);
std::unique_ptr<ParticleWriter> create_gal(const std::string& path, const Contents& contents);

// Throws if the file does not hold `expected` particles, and says how many it does hold.
Particles read_gal(const std::string& path, std::optional<std::size_t> expected = std::nullopt);

// Writes 2D particles; in five columns if they have no brightness.
void write_gal(const std::string& path, const Particles& particles);

}  // namespace galsim
