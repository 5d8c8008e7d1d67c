// Particles in the colours of their types.
#pragma once

#include <optional>

#include "particles.h"
#include "view/camera.h"
#include "view/palette.h"

namespace galsim {

// The stars, or the halo behind them, through all the frames of a film. A bulge is a thousand
// times as bright as a tidal tail, so light is stretched by asinh, which keeps its hue (Lupton and
// others 2004, PASP 116, 133). The first frame sets the exposure, so that a film does not flicker.
class Layer {
 public:
  enum Kind { stars, halo };

  explicit Layer(Kind kind) : kind_(kind) {}

  // Adds their light to what the image has.
  void draw(const Particles& particles, const Camera& camera, const Palette& palette, Image& image);

 private:
  Kind kind_;
  std::optional<double> room_;  // in pixels, from one particle in view to the next
  std::optional<float> full_;   // the light that gives a full colour; a lone particle has 1
};

}  // namespace galsim
