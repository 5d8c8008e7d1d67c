// Boxes around points.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>

#include "parallel/thread_pool.h"
#include "particles.h"

namespace galsim {

template <std::size_t D>
using Point = std::array<double, D>;

// Point `i` of arrays that hold one axis each.
template <std::size_t D, class Axes>
Point<D> point_at(const Axes& axes, std::size_t i) {
  Point<D> point;
  for (std::size_t axis = 0; axis < D; ++axis) point[axis] = axes[axis][i];
  return point;
}

#ifndef GALSIM_UPPSALA_ONLY
template <std::size_t D>
double squared_distance(const Point<D>& a, const Point<D>& b) {
  double r2 = 0;
  for (std::size_t axis = 0; axis < D; ++axis) r2 += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  return r2;
}
#endif

template <std::size_t D>
struct Cube {
  Point<D> corner;  // the lowest on every axis
  double width;
};

// The least box with faces along the axes that holds some points. It starts empty.
template <std::size_t D>
struct Box {
  Box() {
    low.fill(std::numeric_limits<double>::infinity());
    high.fill(-std::numeric_limits<double>::infinity());
  }

  void include(std::size_t axis, double coordinate) {
    low[axis] = std::min(low[axis], coordinate);
    high[axis] = std::max(high[axis], coordinate);
  }

  void include(const Box& other) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      low[axis] = std::min(low[axis], other.low[axis]);
      high[axis] = std::max(high[axis], other.high[axis]);
    }
  }

  Point<D> centre() const {
    Point<D> middle;
    for (std::size_t axis = 0; axis < D; ++axis) middle[axis] = 0.5 * low[axis] + 0.5 * high[axis];
    return middle;
  }

  double longest_side() const {
    double side = 0;
    for (std::size_t axis = 0; axis < D; ++axis) side = std::max(side, high[axis] - low[axis]);
    return side;
  }

  bool lies_in(const Cube<D>& cube) const {
    for (std::size_t axis = 0; axis < D; ++axis) {
      if (low[axis] < cube.corner[axis] || high[axis] > cube.corner[axis] + cube.width)
        return false;
    }
    return true;
  }

  // An origin that costs the points no digits: on each axis the box's corner, if that lies so far
  // out that subtracting it is exact, and otherwise 0.
  Point<D> exact_origin() const {
    Point<D> origin{};
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double side = high[axis] - low[axis];
      if (side >= 0 && std::abs(low[axis]) > 4 * side) origin[axis] = low[axis];
    }
    return origin;
  }

  Cube<D> cube() const { return {low, longest_side()}; }

  Point<D> low, high;
};

// The box around points [begin, end).
template <std::size_t D>
Box<D> bounding_box(const Points& points, std::size_t begin, std::size_t end);

// The box around all the points, found in parallel. Throws if a double cannot hold its size.
template <std::size_t D>
Box<D> bounding_box(ThreadPool& pool, const Points& points);

}  // namespace galsim
