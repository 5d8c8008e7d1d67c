// Initial mass functions.
#pragma once

#include <cstddef>
#include <vector>

#include "models.h"
#include "models/random.h"

namespace galsim::models {

// The range and the result are in solar masses.
std::vector<double> draw_masses(Random& random, MassFunction function, Interval range,
                                std::size_t count);

}  // namespace galsim::models
