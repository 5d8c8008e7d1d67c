// Tipsy's binary files, as ChaNGa, Gasoline, PKDGRAV and pynbody write them: a header, and then a
// record for each gas, dark and star particle. These become GADGET's types 0, 1 and 4. G is 1.
#pragma once

#include <string>

#include "formats/files.h"
#include "particle_files.h"

namespace galsim {

bool is_tipsy(const InputFile& file);

// The codes that read tipsy take G = 1, so the masses are written times this: the particles' G.
double tipsy_mass_factor(const Contents& contents);
// For a message: the units of such a file, if the particles have any.
std::string tipsy_units_text(const Contents& contents);

std::unique_ptr<ParticleReader> open_tipsy(const std::string& path);
std::unique_ptr<ParticleWriter> create_tipsy(const std::string& path, const Contents& contents);

}  // namespace galsim
