#include "view/image.h"

#include <algorithm>
#include <cmath>

namespace galsim {
namespace {

// Narrows [enter, leave] to the values of t for which start + t * change lies in [0, size].
void clip(double start, double change, std::size_t size, double& enter, double& leave) {
  const auto end = static_cast<double>(size);
  if (change == 0) {
    if (start < 0 || start > end) leave = -1;
    return;
  }
  enter = std::max(enter, std::min(-start / change, (end - start) / change));
  leave = std::min(leave, std::max(-start / change, (end - start) / change));
}

std::size_t nearest_pixel(double coordinate, std::size_t size) {
  return static_cast<std::size_t>(std::clamp(coordinate, 0.0, static_cast<double>(size - 1)));
}

}  // namespace

void draw_line(Image& image, Spot from, Spot to, Colour colour) {
  const double dx = to.x - from.x, dy = to.y - from.y;
  if (image.pixels.empty() || !std::isfinite(dx) || !std::isfinite(dy)) return;
  double enter = 0, leave = 1;
  clip(from.x, dx, image.width, enter, leave);
  clip(from.y, dy, image.height, enter, leave);
  if (enter > leave) return;

  const double length = (leave - enter) * std::max(std::abs(dx), std::abs(dy));
  // Half a pixel at a time, so that rounding leaves no gaps.
  const std::size_t steps = 2 * nearest_pixel(length, image.width + image.height) + 2;
  for (std::size_t step = 0; step <= steps; ++step) {
    const double t =
        enter + (leave - enter) * static_cast<double>(step) / static_cast<double>(steps);
    Colour& pixel = image.at(nearest_pixel(from.x + t * dx, image.width),
                             nearest_pixel(from.y + t * dy, image.height));
    pixel = {std::max(pixel.red, colour.red), std::max(pixel.green, colour.green),
             std::max(pixel.blue, colour.blue)};
  }
}

}  // namespace galsim
