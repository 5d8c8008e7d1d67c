// Particles to pixels.
#pragma once

#include <cstddef>

#include "particles.h"
#include "view/camera.h"
#include "view/image.h"

namespace galsim {

// Stars on black. A heavier star is larger; a brighter one is brighter and bluer. Both are judged
// against the median star, so the units do not matter. Light adds up where stars overlap.
Image draw_stars(const Particles& particles, const Camera& camera, std::size_t width,
                 std::size_t height);

}  // namespace galsim
