// Where the physics that a command takes comes from.
#pragma once

#include <string>

#include "particle_files.h"
#include "workbench/command.h"

namespace galsim::workbench {

// As "G from the units in its Parameters (kpc, 1e10 Msun, km/s); the law and softening by default".
std::string physics_source(const Arguments& arguments, const Contents& contents);

// A warning, if G = 1 is only assumed and the file looks dimensional. It reads some particles.
std::string doubt_about_G(const Arguments& arguments, ParticleReader& input);

// The line that says which physics is taken and from where, and any such warning.
std::string physics_notes(const Arguments& arguments, ParticleReader& input,
                          const Physics& physics);

}  // namespace galsim::workbench
