// Reading the places at which a field is wanted.
#pragma once

#include <string>

#include "particles.h"

namespace galsim {

// From any file of particles; from a .npy array of N by 2 or N by 3; from text with two or three
// numbers on each line, parted by spaces or commas, where # starts a comment; or from a table whose
// header names x and y, but no mass. Points of the last three kinds are massless and at rest.
Particles read_points(const std::string& path);

}  // namespace galsim
