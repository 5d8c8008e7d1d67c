// The colour of each type of particle.
#pragma once

#include <array>
#include <map>
#include <string>

#include "view/image.h"
#include "view/selection.h"

namespace galsim {

using Palette = std::array<Colour, Types().size()>;

// From a name, or from the likes of "#ffa040". Throws an Error that lists the choices.
Colour parse_colour(const std::string& text);

// The usual colours, with a dark one for the halo, except where others were chosen.
Palette palette_for(const Types& halo, const std::map<int, std::string>& chosen);

}  // namespace galsim
