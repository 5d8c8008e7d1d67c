// Uppsala's .gal files as one of the formats, for readers who do not know the count.
#pragma once

#include "formats/courses/gal_file.h"
#include "particle_files.h"

namespace galsim {

// Where the size fits both layouts, the values decide; the contents' `doubt` says if they cannot.
std::unique_ptr<ParticleReader> open_gal(const std::string& path);
// `columns` is 5 or 6.
std::unique_ptr<ParticleReader> open_gal_with_columns(const std::string& path, std::size_t columns);
Particles read_gal(const std::string& path);

// What it writes, open_gal() reads as the same particles, if need be with a brightness of 1.
std::unique_ptr<ParticleWriter> create_gal(const std::string& path, const Contents& contents);

}  // namespace galsim
