// Finds a view that shows most of the particles.
#include <cmath>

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

}  // namespace galsim
