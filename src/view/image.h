// A picture in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace galsim {

struct Colour {
  std::uint8_t red = 0, green = 0, blue = 0;
};
static_assert(sizeof(Colour) == 3, "the pixels of an image are packed RGB");

// A place in an image, from its top left corner. Pixel (0, 0) covers [0, 1) on both axes.
struct Spot {
  double x, y;
};

struct Image {
  Image() = default;
  // A black one.
  Image(std::size_t columns, std::size_t rows)
      : width(columns), height(rows), pixels(columns * rows) {}

  Colour& at(std::size_t x, std::size_t y) { return pixels[y * width + x]; }
  Colour at(std::size_t x, std::size_t y) const { return pixels[y * width + x]; }

  std::size_t width = 0, height = 0;
  std::vector<Colour> pixels;  // row by row, from the top
};

#ifndef GALSIM_UPPSALA_ONLY
// Draws the part of a line that is in the image, behind whatever is brighter.
void draw_line(Image& image, Spot from, Spot to, Colour colour);
#endif

}  // namespace galsim
