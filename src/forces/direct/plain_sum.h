// The direct sum, written plainly: a_i = G sum_j m_j f(r_ij) (x_j - x_i). f is the force law, which
// is 1 / r^3 for Newton's.
#pragma once

#include <cstddef>

#include "forces/laws.h"
#include "tree/box.h"

namespace galsim {

// The acceleration at one point, summed over the masses that are added.
template <std::size_t D>
struct PlainSum {
  PlainSum(const Physics& physics, const Point<D>& at)
      : law(physics.law, physics.softening), G(physics.G), target(at) {}

  // The target's own mass adds nothing, since its offset is 0.
  void add(const Point<D>& position, double mass) {
    Point<D> offset;
    double r2 = 0;
    for (std::size_t axis = 0; axis < D; ++axis) {
      offset[axis] = position[axis] - target[axis];
      r2 += offset[axis] * offset[axis];
    }
    for (std::size_t axis = 0; axis < D; ++axis) {
      acceleration[axis] += G * mass * law.factor(r2) * offset[axis];
    }
  }

  Softening<double> law;
  double G;
  Point<D> target, acceleration{};
};

template <std::size_t D>
void sum_plainly(const Bodies& bodies, const Physics& physics, const Field& field) {
  for (std::size_t i = 0; i < bodies.count; ++i) {
    PlainSum<D> sum(physics, point_at<D>(bodies.position, i));
    for (std::size_t j = 0; j < bodies.count; ++j) {
      sum.add(point_at<D>(bodies.position, j), bodies.mass[j]);
    }
    for (std::size_t axis = 0; axis < D; ++axis)
      field.acceleration[axis][i] = sum.acceleration[axis];
  }
}

}  // namespace galsim
