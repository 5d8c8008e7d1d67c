#include "integrators/field_drift/extrapolation_kernel.h"

#include <limits>

#include "simd/vector.h"

namespace galsim::field_drift {
namespace {

using Wide = Vector<double>;
using Vectors = Extrapolation::Vectors;

// Lagrange's weights for the results of 1 to n substeps, at a substep of length 0.
struct Weights {
  constexpr Weights() {
    for (std::size_t n = 1; n <= max_substeps; ++n) {
      for (std::size_t k = 1; k <= n; ++k) {
        of[n][k - 1] = 1;
        const auto k2 = static_cast<double>(k * k);
        for (std::size_t other = 1; other <= n; ++other) {
          if (other != k) of[n][k - 1] *= k2 / (k2 - static_cast<double>(other * other));
        }
      }
    }
  }

  double of[max_substeps + 1][max_substeps] = {};
};
constexpr Weights weights;

class Tableau {
 public:
  Tableau(const OtherForces& forces, const MovingBodies& bodies, double time, double dt,
          Extrapolation& step)
      : forces_(forces), bodies_(bodies), time_(time), dt_(dt), step_(step) {
    for (Vectors* vectors : {&step.bend, &step.gain, &step.position, &step.acceleration})
      make_room(*vectors);
    step.error2.reserve(bodies.count);
    make_room(step.first_acceleration);
    for (std::size_t axis = 0; axis < dim_; ++axis)
      std::fill_n(step.first_acceleration[axis].data(), padded_, 0.0);
    forces.add_to_batch(field_in(step.first_acceleration), bodies, time);
  }

  // The sums leave out the straight path, and so keep their digits.
  void add_row(std::size_t substeps) {
    Vectors &bends = step_.bends[substeps - 1], &gains = step_.gains[substeps - 1];
    make_room(bends), make_room(gains);
    const double h = dt_ / static_cast<double>(substeps);
    MovingBodies moved = bodies_;
    for (std::size_t k = 1; k <= substeps; ++k) {
      const double elapsed = h * static_cast<double>(k);
      for (std::size_t axis = 0; axis < dim_; ++axis) {
        const double *const x = bodies_.position[axis], *const v = bodies_.velocity[axis];
        const double* const first = step_.first_acceleration[axis].data();
        double *const bend = bends[axis].data(), *const gain = gains[axis].data();
        double *const at = step_.position[axis].data(), *const a = step_.acceleration[axis].data();
        for (std::size_t i = 0, end = padded_; i < end; i += length<Wide>) {
          const Wide u = k == 1 ? load<Wide>(first + i) * (h / 2)
                                : load<Wide>(gain + i) + load<Wide>(a + i) * h;
          const Wide d = (k == 1 ? Wide{} : load<Wide>(bend + i)) + u * h;
          store(gain + i, u), store(bend + i, d), store(a + i, Wide{});
          store(at + i, load<Wide>(x + i) + (load<Wide>(v + i) * elapsed + d));
        }
        moved.position[axis] = at;
      }
      forces_.add_to_batch(field_in(step_.acceleration), moved, time_ + elapsed);
    }
    for (std::size_t axis = 0; axis < dim_; ++axis) {
      double* const gain = gains[axis].data();
      for (std::size_t i = 0; i < padded_; i += length<Wide>)
        store(gain + i, load<Wide>(gain + i) + load<Wide>(&step_.acceleration[axis][i]) * (h / 2));
    }
  }

  // Combines the first n rows, and returns whether all the particles are within the tolerance.
  bool combine(std::size_t n, double tolerance) {
    // The error of the next lower order is its difference from this one, over n^2.
    const double allowed = tolerance * static_cast<double>(n * n), per_dt = 1 / dt_;
    Wide misses = {};
    for (std::size_t i = 0; i < padded_; i += length<Wide>) {
      Wide error2 = {}, speed2 = broadcast<Wide>(std::numeric_limits<double>::min() / allowed);
      for (std::size_t axis = 0; axis < dim_; ++axis) {
        const Wide bend_error = extrapolate_one(step_.bends, n, axis, i, step_.bend) * per_dt;
        const Wide gain_error = extrapolate_one(step_.gains, n, axis, i, step_.gain);
        const Wide v = load<Wide>(bodies_.velocity[axis] + i);
        const Wide gain = load<Wide>(&step_.gain[axis][i]);
        error2 += bend_error * bend_error + gain_error * gain_error;
        speed2 += v * v + gain * gain;
      }
      error2 = error2 / speed2 * (1 / (allowed * allowed));
      store(&step_.error2[i], error2);
      const auto is_unused = lane_numbers<Wide>() >= static_cast<double>(bodies_.count - i);
      misses += (error2 <= 1) | is_unused ? Wide{} : 1 - Wide{};
    }
    return sum_lanes(misses) == 0;
  }

 private:
  // Stores the result of order 2 n, and returns its difference from that of the first n - 1 rows.
  static Wide extrapolate_one(const std::array<Vectors, max_substeps>& rows, std::size_t n,
                              std::size_t axis, std::size_t i, Vectors& result) {
    const Wide finest = load<Wide>(&rows[n - 1][axis][i]);
    Wide sum = {}, difference = {};
    for (std::size_t k = 0; k + 1 < n; ++k) {
      const Wide excess = load<Wide>(&rows[k][axis][i]) - finest;
      sum += weights.of[n][k] * excess;
      difference += (weights.of[n][k] - weights.of[n - 1][k]) * excess;
    }
    store(&result[axis][i], finest + sum);
    return difference;
  }

  void make_room(Vectors& vectors) const {
    for (std::size_t axis = 0; axis < dim_; ++axis) vectors[axis].reserve(bodies_.count);
  }
  static Field field_in(Vectors& vectors) {
    return {{vectors[0].data(), vectors[1].data(), vectors[2].data()}};
  }

  const OtherForces& forces_;
  const MovingBodies& bodies_;
  double time_, dt_;
  Extrapolation& step_;
  std::size_t dim_ = static_cast<std::size_t>(bodies_.dim);
  std::size_t padded_ = round_up(bodies_.count, length<Wide>);
};

}  // namespace

template <Isa isa>
void extrapolate(const OtherForces& forces, const MovingBodies& bodies, double time, double dt,
                 double tolerance, Extrapolation& step) {
  Tableau tableau(forces, bodies, time, dt, step);
  tableau.add_row(step.substeps = 1);
  do {
    tableau.add_row(++step.substeps);
  } while (!tableau.combine(step.substeps, tolerance) && step.substeps < max_substeps);
}

template void extrapolate<this_isa>(const OtherForces&, const MovingBodies&, double, double, double,
                                    Extrapolation&);

}  // namespace galsim::field_drift
