#include "view/camera.h"

#include <algorithm>
#include <cmath>

namespace galsim {

Camera Camera::on_box(const Position& low, const Position& high) {
  Camera camera;
  for (std::size_t axis = 0; axis < 3; ++axis) camera.centre[axis] = low[axis] / 2 + high[axis] / 2;
  const double side = std::max(high[0] - low[0], high[1] - low[1]);
  if (side > 0) camera.span = side;
  return camera;
}

Projection::Projection(const Camera& camera, const Image& image)
    : centre_(camera.centre),
      middle_{static_cast<double>(image.width) / 2, static_cast<double>(image.height) / 2},
      scale_(2 * std::min(middle_.x, middle_.y) / camera.span) {
  constexpr double degree = M_PI / 180;
  const double turn = camera.turn * degree, tilt = camera.tilt * degree;
  right_ = {std::cos(turn), std::sin(turn), 0};
  up_ = {-std::sin(turn) * std::cos(tilt), std::cos(turn) * std::cos(tilt), std::sin(tilt)};
}

Spot Projection::operator()(const Position& position) const {
  Spot spot = middle_;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double offset = scale_ * (position[axis] - centre_[axis]);
    spot.x += offset * right_[axis];
    spot.y -= offset * up_[axis];
  }
  return spot;
}

Spot Projection::operator()(const Points& points, std::size_t i) const {
  return (*this)(position_of(points, i));
}

}  // namespace galsim
