// Which part of space a picture shows, and from where.
#pragma once

#include <array>

#include "particles.h"
#include "view/image.h"

namespace galsim {

using Position = std::array<double, 3>;  // z is 0 in 2D

inline Position position_of(const Points& points, std::size_t i) {
  return {points.position[0][i], points.position[1][i],
          points.dim == 3 ? points.position[2][i] : 0};
}

// A parallel projection. With both angles 0, x runs to the right and y upwards.
struct Camera {
  // Shows all of a box, head-on.
  static Camera on_box(const Position& low, const Position& high);
#ifndef GALSIM_UPPSALA_ONLY
  // Shows this share of the points with a margin, so that a few strays do not shrink the rest to a
  // dot. 3D points are seen from an angle.
  static Camera on_bulk(const Points& points, double share = 0.9);
  // Keeps the angles, and shows nearly all of each set of points on an image of this size. That
  // includes a small companion and tidal tails, which the bulk would leave out.
  void take_in(const std::vector<Particles>& sets, std::size_t width, std::size_t height);
#endif

  Position centre{};
  double span = 1;  // the length that fills the image's shorter side
  double turn = 0;  // degrees about the z axis
  double tilt = 0;  // degrees from the z axis: at 90, z runs upwards
};

// A camera's map from space to the pixels of one image.
class Projection {
 public:
  Projection(const Camera& camera, const Image& image);

  Spot operator()(const Position& position) const;
  Spot operator()(const Points& points, std::size_t i) const;
  double pixels_per_length() const { return scale_; }

 private:
  Position centre_, right_, up_;
  Spot middle_;
  double scale_;
};

}  // namespace galsim
