#include "view/camera.h"

#include <algorithm>
#include <cmath>

#include "view/sample.h"

namespace galsim {
namespace {

Position position_of(const Points& points, std::size_t i) {
  return {points.position[0][i], points.position[1][i],
          points.dim == 3 ? points.position[2][i] : 0};
}

}  // namespace

Camera Camera::on_box(const Position& low, const Position& high) {
  Camera camera;
  for (std::size_t axis = 0; axis < 3; ++axis) camera.centre[axis] = low[axis] / 2 + high[axis] / 2;
  const double side = std::max(high[0] - low[0], high[1] - low[1]);
  if (side > 0) camera.span = side;
  return camera;
}

Camera Camera::on_bulk(const Points& points, double share) {
  constexpr double margin = 1.4;
  Camera camera;
  Position& centre = camera.centre;
  // Midway between the quartiles, which for two clumps is between them and not in one.
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(points.dim); ++axis) {
    const auto coordinate = [&](std::size_t i) { return points.position[axis][i]; };
    centre[axis] = sampled_quantile(points.count, 0.25, coordinate) / 2 +
                   sampled_quantile(points.count, 0.75, coordinate) / 2;
  }
  const double radius = sampled_quantile(points.count, share, [&](std::size_t i) {
    const Position at = position_of(points, i);
    return std::hypot(std::hypot(at[0] - centre[0], at[1] - centre[1]), at[2] - centre[2]);
  });
  if (radius > 0) camera.span = 2 * margin * radius;
  if (points.dim == 3) {
    camera.turn = 20;
    camera.tilt = 50;
  }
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
