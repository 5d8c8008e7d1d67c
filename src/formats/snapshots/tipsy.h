// Tipsy's binary files, as ChaNGa, Gasoline, PKDGRAV and pynbody write them: a header, and then a
// record for each gas, dark and star particle. These become GADGET's types 0, 1 and 4. G is 1.
#pragma once

#include <string>

#include "formats/files.h"
#include "particle_files.h"

namespace galsim {

bool is_tipsy(const InputFile& file);

std::unique_ptr<ParticleReader> open_tipsy(const std::string& path);
std::unique_ptr<ParticleWriter> create_tipsy(const std::string& path, const Contents& contents);

}  // namespace galsim
