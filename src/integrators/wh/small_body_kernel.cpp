#include "integrators/wh/small_body_kernel.h"

#include "orbits/kepler_lanes.h"

namespace galsim::wh {
namespace {

constexpr std::size_t width = lanes<double>;

Lanes3 spread(const Vector3& v) { return in_all_lanes(v[0], v[1], v[2]); }

// Each stage runs over all the rows of a block before the next begins. The rows do not depend on
// each other, so the core overlaps their long chains of operations.
class Block {
 public:
  static constexpr std::size_t max_rows = 8, max_count = max_rows * width;

  Block(const SmallBodyStep& step, std::size_t first, std::size_t count)
      : step_(step), first_(first), count_(count), rows_((count + width - 1) / width) {}

  void run(std::vector<Unresolved>& unresolved) {
    load_bodies();
    kick<0>(step_.dt / 6);
    drift();
    kick<1>(step_.dt * (2.0 / 3));
    drift();
    kick<2>(step_.dt / 6);
    store_bodies();
    for (std::size_t k = 0; k < rows_; ++k) {
      for (unsigned bad = ~resolved_[k] & used_[k]; bad != 0; bad &= bad - 1) {
        const auto lane = static_cast<unsigned>(__builtin_ctz(bad));
        unresolved.push_back(
            {static_cast<std::uint32_t>(first_ + k * width + lane), (far_[k] >> lane & 1) == 0});
      }
    }
  }

 private:
  Lanes load_row(const double* values, std::size_t k) const {
    if ((k + 1) * width <= count_) return load<Lanes>(values + first_ + k * width);
    Lanes some{};
    for (std::size_t i = k * width; i < count_; ++i) some[i % width] = values[first_ + i];
    return some;
  }
  void store_row(double* values, std::size_t k, Lanes row) const {
    if ((k + 1) * width <= count_) return store(values + first_ + k * width, row);
    for (std::size_t i = k * width; i < count_; ++i) values[first_ + i] = row[i % width];
  }

  void load_bodies() {
    for (std::size_t k = 0; k < rows_; ++k) {
      x_[k] = v_[k] = {};
      for (std::size_t axis = 0; axis < step_.dim; ++axis) {
        x_[k][axis] = load_row(step_.position[axis], k) - step_.star_position[0][axis];
        v_[k][axis] = load_row(step_.velocity[axis], k) - step_.star_velocity[0][axis];
      }
      const Lanes softening = step_.softening != nullptr ? load_row(step_.softening, k) : Lanes{};
      softening2_[k] = softening * softening;
      used_[k] = all_lanes;
    }
    for (std::size_t i = count_; i < rows_ * width; ++i) set_aside(i);
    for (const std::uint32_t row : *step_.skipped) {
      if (row >= first_ && row < first_ + count_) set_aside(row - first_);
    }
  }

  // A lane that is not wanted rests far away, where the Kepler solver has an easy time.
  void set_aside(std::size_t i) {
    const std::size_t k = i / width, lane = i % width;
    used_[k] &= ~(1U << lane);
    for (std::size_t axis = 0; axis < 3; ++axis)
      x_[k][axis][lane] = 1e6 / std::sqrt(step_.per_length2), v_[k][axis][lane] = 0;
  }

  void store_bodies() const {
    for (std::size_t axis = 0; axis < step_.dim; ++axis) {
      for (std::size_t k = 0; k < rows_; ++k) {
        store_row(step_.new_position[axis], k, x_[k][axis] + step_.star_position[1][axis]);
        store_row(step_.new_velocity[axis], k, v_[k][axis] + step_.star_velocity[1][axis]);
      }
    }
  }

  void drift() {
    const Lanes mu = broadcast<Lanes>(step_.star_gm);
    const double dt = step_.dt / 2;
    Lanes guess[max_rows];
    for (std::size_t k = 0; k < rows_; ++k) {
      radius_[k] = Radius(x_[k]);
      guess[k] = guess_anomaly(x_[k], v_[k], radius_[k], mu, dt);
    }
    for (std::size_t k = 0; k < rows_; ++k)
      kepler_drift(x_[k], v_[k], radius_[k], mu, dt, guess[k]);
  }

  // What Plummer's softening takes off the star's pull.
  Lanes3 weakening_of_star(std::size_t k) const {
    const Lanes r2 = dot(x_[k], x_[k]);
    const Lanes s2 = r2 + maximum(softening2_[k], broadcast<Lanes>(step_.star_softening2));
    return step_.star_gm * (1 / (r2 * root(r2)) - 1 / (s2 * root(s2))) * x_[k];
  }

  // Positive if a body stays beyond a share of its distance, given the square of the angle by which
  // it turns in the step. In half a step it moves by less than 0.6 times that angle.
  static Lanes room_beyond(Lanes share, Lanes turn2) {
    const Lanes gap = maximum(1 - share, Lanes{});
    return minimum(gap * gap - 0.36 * turn2, 1.6 - turn2);
  }

  // Simpson's rule errs by dt^5 / 2880 times the fourth derivative of a force. That derivative is
  // about 60 times the force over the fourth power of the time in which the pair turns by a radian.
  // The term of second order in the kicks is dt^3 / 36 times the force and its tide.
  template <std::size_t node>
  void kick(double weight) {
    constexpr double error_factor = 60.0 / 2880;
    const double dt2 = step_.dt * step_.dt, per_length = std::sqrt(step_.per_length2);
    const bool is_softened = step_.softening != nullptr || step_.star_softening2 > 0;
    for (std::size_t k = 0; k < rows_; ++k) {
      Lanes3 a = is_softened ? weakening_of_star(k) : Lanes3{};
      Lanes error{}, room = 1 - Lanes{};
      for (const PlanetInStep& planet : step_.planets) {
        const Lanes3 d = spread(planet.position[node]) - x_[k];
        const Lanes d2 = dot(d, d);
        const Lanes s2 = d2 + maximum(softening2_[k], broadcast<Lanes>(planet.softening2));
        const Lanes per_s =
            Math<Precision::fine>::inverse_root(s2 * step_.per_length2) * per_length;
        const Lanes per_s2 = per_s * per_s, pull = planet.gm * per_s2, factor = pull * per_s;
        a = plus(a, factor, d);
        if constexpr (node == 1) {
          const Lanes3 u = spread(planet.velocity) - v_[k];
          const Lanes turn2 = (dot(u, u) * per_s2 + factor) * dt2;
          error += pull * (turn2 * turn2 + factor * (dt2 * 4 / 3));
          // A softening makes the distance seem larger than it is.
          room = minimum(room, room_beyond(planet.reach * per_s + (s2 - d2) * per_s2, turn2));
        }
      }
      const Lanes3 kick = broadcast<Lanes>(weight) * a - spread(step_.star_kick[node]);
      if constexpr (node == 1) {
        // The orbit itself turns the effect of a kick, by about twice its own angle.
        const Lanes per_r =
            Math<Precision::fine>::inverse_root(dot(x_[k], x_[k]) * step_.per_length2) * per_length;
        const Lanes depth = step_.star_gm * per_r, per_r2 = per_r * per_r;
        const Lanes turn2 = (dot(v_[k], v_[k]) + depth) * per_r2 * dt2;
        const Lanes by_orbit = turn2 * turn2 * (1.5 * 8 / 2880),
                    by_pairs = error * (error_factor * step_.dt);
        room = minimum(room, room_beyond(step_.star_reach * per_r, turn2));
        far_[k] = lanes_greater(room, Lanes{}) &
                  lanes_greater(broadcast<Lanes>(HUGE_VAL), error + dot(kick, kick));
        resolved_[k] =
            far_[k] & lanes_greater(step_.tolerance * step_.tolerance * depth,
                                    by_pairs * by_pairs + dot(kick, kick) * (by_orbit * by_orbit));
      }
      v_[k] = plus(v_[k], 1 - Lanes{}, kick);
    }
  }

  const SmallBodyStep& step_;
  std::size_t first_, count_, rows_;
  Lanes3 x_[max_rows], v_[max_rows];
  Radius radius_[max_rows];
  Lanes softening2_[max_rows];
  unsigned used_[max_rows], far_[max_rows], resolved_[max_rows];
};

}  // namespace

template <Isa isa>
void step_small_bodies(const SmallBodyStep& step, std::size_t begin, std::size_t end,
                       std::vector<Unresolved>& unresolved) {
  for (std::size_t first = begin; first < end; first += Block::max_count)
    Block(step, first, std::min(Block::max_count, end - first)).run(unresolved);
}

template void step_small_bodies<this_isa>(const SmallBodyStep&, std::size_t, std::size_t,
                                          std::vector<Unresolved>&);

}  // namespace galsim::wh
