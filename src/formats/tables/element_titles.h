// What the titles mean in a table of orbital elements.
#pragma once

#include <string>
#include <vector>

#include "formats/tables/titles.h"

namespace galsim {

// Whether they name the size and the eccentricity of an orbit.
bool names_orbital_elements(const std::vector<std::string>& texts);

// As understand(), but with the columns a, q or P; e; inc; Omega; omega or varpi; M, f or lambda;
// and primary. Of each such choice only the first that is there gets its meaning. No title is a
// position or a velocity.
std::vector<Title> understand_elements(const std::vector<std::string>& texts);

}  // namespace galsim
