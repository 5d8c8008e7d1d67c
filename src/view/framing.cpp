// Finds a view that shows most of the particles.
#include <cmath>

#include "data/vector3.h"
#include "view/camera.h"
#include "view/sample.h"

namespace galsim {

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

void Camera::take_in(const std::vector<Particles>& sets, std::size_t width, std::size_t height) {
  constexpr double left_out = 0.01, margin = 1.25;  // at each edge
  constexpr double degree = M_PI / 180;
  const double c = std::cos(turn * degree), s = std::sin(turn * degree);
  const Vector3 right{c, s, 0};
  const Vector3 up = plus({0, 0, std::sin(tilt * degree)}, std::cos(tilt * degree), {-s, c, 0});
  const auto shorter = static_cast<double>(std::min(width, height));
  double needed = 0;
  for (const auto& side : {std::pair(right, width), std::pair(up, height)}) {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const Particles& set : sets) {
      if (set.size() == 0) continue;
      const auto along = [&](std::size_t i) {
        return dot(side.first, difference(vector_at(set.position, i), centre));
      };
      low = std::min(low, sampled_quantile(set.size(), left_out, along));
      high = std::max(high, sampled_quantile(set.size(), 1 - left_out, along));
    }
    if (!(low <= high)) return;
    centre = plus(centre, low / 2 + high / 2, side.first);
    needed = std::max(needed, margin * (high - low) * shorter / static_cast<double>(side.second));
  }
  if (needed > 0) span = needed;
}

}  // namespace galsim
