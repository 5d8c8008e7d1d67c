// Where the physics that a command takes comes from.
#pragma once

#include <string>

#include "particle_files.h"
#include "workbench/command.h"

namespace galsim::workbench {

// As "G from the units in its Parameters (kpc, 1e10 Msun, km/s); the law and softening by default".
std::string physics_source(const Arguments& arguments, const Contents& contents);

// The line that says which physics is taken and from where.
std::string physics_notes(const Arguments& arguments, const Contents& contents,
                          const Physics& physics);

}  // namespace galsim::workbench
