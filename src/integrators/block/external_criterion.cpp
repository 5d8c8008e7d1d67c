#include "integrators/block/external_criterion.h"

#include <algorithm>

namespace galsim::block {

Field ExternalCriterion::sample(std::size_t which, double time) {
  const Field field = samples_.at(which).field(batch_.dim, batch_.size());
  for (double* axis : field.acceleration) std::fill_n(axis, axis ? batch_.size() : 0, 0.0);
  system_.other_forces().add_to(field, moving_bodies(batch_), time);
  return field;
}

void ExternalCriterion::flag(const MovingBodies& bodies, const Criterion& sorted, double time,
                             double step, bool checks_curvature, std::uint8_t* is_fast) {
  constexpr std::size_t batch_size = 8192;
  const auto dim = static_cast<std::size_t>(bodies.dim);
  const auto square = [](double x) { return x * x; };
  std::vector<std::size_t> rows;
  for (std::size_t next = 0; next < bodies.count;) {
    for (rows.clear(); next < bodies.count && rows.size() < batch_size; ++next) {
      if (is_fast[next] == 0) rows.push_back(next);
    }
    batch_.resize(bodies.dim, rows.size());
    batch_.id.resize(bodies.id != nullptr ? rows.size() : 0);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t i = sorted.place_of(rows[k]);
      batch_.mass[k] = bodies.mass[i];
      if (bodies.id != nullptr) batch_.id[k] = bodies.id[i];
      for (std::size_t axis = 0; axis < dim; ++axis) {
        batch_.position[axis][k] = bodies.position[axis][i];
        batch_.velocity[axis][k] = bodies.velocity[axis][i];
      }
    }
    const auto start = sample(0, time).acceleration;
    // On a parabola, from one share of the step to another.
    const auto move = [&](double from, double to) {
      for (std::size_t axis = 0; axis < dim; ++axis) {
        for (std::size_t k = 0; k < rows.size(); ++k) {
          batch_.position[axis][k] +=
              (to - from) * step *
              (batch_.velocity[axis][k] + (from + to) / 2 * step * start[axis][k]);
        }
      }
    };
    move(0, 0.5);
    const auto middle = sample(1, time + step / 2).acceleration;
    const auto frozen = sample(2, time).acceleration;
    move(0.5, 1);
    const auto end = sample(3, time + step).acceleration;

    for (std::size_t k = 0; k < rows.size(); ++k) {
      double path2 = 0, change2 = 0, bend2 = 0, size2 = 0;
      for (std::size_t axis = 0; axis < dim; ++axis) {
        path2 += square(step / 2 * (batch_.velocity[axis][k] + step / 4 * start[axis][k]));
        change2 += square(frozen[axis][k] - start[axis][k]);
        bend2 += square(start[axis][k] - 2 * middle[axis][k] + end[axis][k]);
        size2 += square(start[axis][k]) + square(end[axis][k]);
      }
      const double limit = square(square(accuracy_));
      const bool is_slow = change2 * square(square(step)) <= limit * path2 &&
                           (!checks_curvature || bend2 <= limit * size2);
      is_fast[rows[k]] = !is_slow;
    }
  }
}

}  // namespace galsim::block
