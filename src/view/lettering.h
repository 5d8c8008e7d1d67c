// Numbers and units, written on a picture without any font.
#pragma once

#include <string_view>

#include "view/image.h"

namespace galsim {

// Draws with round strokes, whose thin dark edge keeps them legible over stars.
class Pen {
 public:
  // `size` is the height of a digit, in pixels.
  Pen(Image& image, double size) : image_(image), size_(size) {}

  void line(Spot from, Spot to, Colour colour);
  // `start` is the left end of the baseline. Only the characters that labels need have a shape.
  void write(std::string_view text, Spot start, Colour colour);
  double width_of(std::string_view text) const;

 private:
  struct Stroke {
    Spot from, to;
  };

  void draw(const std::vector<Stroke>& strokes, Colour colour);
  void blend(const Stroke& stroke, double half_width, Colour colour);

  Image& image_;
  double size_;
};

}  // namespace galsim
