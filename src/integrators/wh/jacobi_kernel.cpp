#include "integrators/wh/jacobi_kernel.h"

#include "orbits/kepler_lanes.h"

namespace galsim::wh {
namespace {

constexpr std::size_t width = lanes<double>;

// `Rows` is the number of vectors that hold the planets, or 0 if that is known only when running.
template <std::size_t Rows>
class Map {
 public:
  Map(const JacobiSystem& system, JacobiState& state)
      : system_(system), state_(state), rows_((system.count + width - 1) / width) {
    load_state();
  }

  [[gnu::always_inline]] std::size_t steps(double dt, std::size_t wanted) {
    std::size_t taken = 0;
    for (; taken < wanted; ++taken) {
      Radius radius[max_rows];
      Lanes guess[max_rows];
      Lanes3 a[max_rows];
      // The kick hardly changes the anomaly, so its guess need not wait for the forces.
      for_rows([&](std::size_t k) {
        radius[k] = Radius(x_[k]);
        guess[k] = guess_anomaly(x_[k], v_[k], radius[k], row(system_.mu, k), dt);
      });
      if (!accelerate(radius, dt, a) || !kick(a, dt)) break;
      for_rows([&](std::size_t k) {
        kepler_drift(x_[k], v_[k], radius[k], row(system_.mu, k), dt, guess[k]);
      });
      pass_time(dt);
    }
    store_state();
    return taken;
  }

  void drift(double dt) {
    for_rows([&](std::size_t k) { kepler_drift(x_[k], v_[k], row(system_.mu, k), dt); });
    pass_time(dt);
    store_state();
  }

  bool kick_anyway(double dt, double judged_dt) {
    Radius radius[max_rows];
    Lanes3 a[max_rows];
    for_rows([&](std::size_t k) { radius[k] = Radius(x_[k]); });
    const bool is_safe = accelerate(radius, judged_dt, a);
    const bool is_gentle = kick(a, dt);
    store_state();
    return is_safe && is_gentle;
  }

 private:
  static constexpr std::size_t max_rows = Rows > 0 ? Rows : max_planets / width;

  template <class Use>
  [[gnu::always_inline]] void for_rows(const Use& use) const {
    for (std::size_t k = 0; k < (Rows > 0 ? Rows : std::min(rows_, max_rows)); ++k) use(k);
  }
  static Lanes row(const PlanetValues& values, std::size_t k) {
    return load<Lanes>(values.at + k * width);
  }

  // Vectors in memory, from where one planet's can be read into all the lanes.
  struct Spread {
    void set(std::size_t k, const Lanes3& values) {
      for (std::size_t axis = 0; axis < 3; ++axis) store(at[axis] + k * width, values[axis]);
    }
    Lanes3 operator[](std::size_t j) const { return in_all_lanes(at[0][j], at[1][j], at[2][j]); }
    alignas(64) double at[3][max_rows * width];
  };

  [[gnu::always_inline]] void load_state() {
    for_rows([&](std::size_t k) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        x_[k][axis] = row(state_.position[axis], k), v_[k][axis] = row(state_.velocity[axis], k);
    });
  }
  [[gnu::always_inline]] void store_state() {
    for_rows([&](std::size_t k) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        store(state_.position[axis].at + k * width, x_[k][axis]);
        store(state_.velocity[axis].at + k * width, v_[k][axis]);
      }
    });
  }
  void pass_time(double dt) {
    state_.centre = galsim::plus(state_.centre, dt, state_.centre_velocity);
    state_.time += dt;
  }

  // Adds the sum over j of table[j] times values[j] to each of the `sums`.
  [[gnu::always_inline]] void add_product(const PlanetValues* table, const Lanes3* values,
                                          Lanes3* sums) const {
    Spread spread;
    for_rows([&](std::size_t k) { spread.set(k, values[k]); });
    for_rows([&](std::size_t k) {
      Lanes3 even = sums[k], odd{};
      for (std::size_t j = 0; j < system_.count; j += 2) {
        even = plus(even, row(table[j], k), spread[j]);
        odd = plus(odd, row(table[j + 1], k), spread[j + 1]);
      }
      sums[k] = plus(even, 1 - Lanes{}, odd);
    });
  }

  // The accelerations of the Jacobi coordinates, less those of their Kepler orbits. Returns whether
  // a step of dt is safe from here.
  [[gnu::always_inline]] bool accelerate(const Radius* radius, double dt, Lanes3* a) const {
    Lanes3 x[max_rows], inertial[max_rows];
    for_rows([&](std::size_t k) { x[k] = x_[k]; });
    add_product(system_.to_heliocentric, x_, x);
    Spread places, velocities;
    for_rows([&](std::size_t k) { places.set(k, x[k]), velocities.set(k, v_[k]); });

    const double path = dt / system_.turn, star_path = dt / system_.star_turn;
    unsigned safe = all_lanes;
    for_rows([&](std::size_t k) {
      const Lanes r2 = dot(x[k], x[k]), s2 = r2 + row(system_.star_softening2, k);
      const Lanes to_star = -system_.star_gm / (s2 * root(s2));
      Lanes room = r2 - row(system_.star_reach2, k) - dot(v_[k], v_[k]) * (star_path * star_path);
      const Lanes dive = dot(x_[k], v_[k]) * radius[k].inverse * (dt / system_.star_dive);
      room = minimum(room, r2 - dive * dive);
      Lanes3 sum{};
      for (std::size_t j = 0; j < system_.count; ++j) {
        const Lanes3 d = places[j] - x[k], u = velocities[j] - v_[k];
        const Lanes d2 = (row(system_.softening2[j], k) + d[0] * d[0]) + d[1] * d[1] + d[2] * d[2];
        sum = plus(sum, Math<Precision::fine>::over_root_cubed(system_.gm[j], d2), d);
        room = minimum(room, d2 - (row(system_.reach2[j], k) + row(system_.hill2[j], k) * r2) -
                                 dot(u, u) * (path * path));
      }
      safe &= lanes_greater(room, Lanes{});
      inertial[k] = plus(sum, to_star, x[k]);
      const Lanes per_r = radius[k].inverse;
      a[k] = plus(inertial[k], row(system_.mu, k) * per_r * (per_r * per_r), x_[k]);
    });
    add_product(system_.to_jacobi, inertial, a);

    const double limit = system_.strongest_kick * system_.strongest_kick;
    for_rows([&](std::size_t k) {
      const Lanes speed2 = maximum(dot(v_[k], v_[k]), row(system_.mu, k) * radius[k].inverse);
      safe &= lanes_greater(limit * speed2, dot(a[k], a[k]) * (dt * dt));
    });
    return safe == all_lanes;
  }

  [[gnu::always_inline]] void add_to_velocities(const Lanes3* a, double dt) {
    for_rows([&](std::size_t k) { v_[k] = plus(v_[k], broadcast<Lanes>(dt), a[k]); });
  }

  // Changes nothing if it returns false. The other forces see the velocities in the middle of the
  // kick, which keeps it symmetric.
  [[gnu::always_inline]] bool kick(const Lanes3* a, double dt) {
    if (!system_.other_kick) return add_to_velocities(a, dt), true;
    store_state();
    const JacobiState before = state_;
    add_to_velocities(a, dt / 2);
    store_state();
    const bool is_gentle = system_.other_kick(state_, dt);
    if (!is_gentle) state_ = before;
    load_state();
    if (is_gentle) add_to_velocities(a, dt / 2);
    return is_gentle;
  }

  const JacobiSystem& system_;
  JacobiState& state_;
  std::size_t rows_;
  Lanes3 x_[max_rows], v_[max_rows];
};

// Up to eight planets stay in registers.
constexpr std::size_t usual_rows = this_isa == Isa::baseline ? 0 : 8 / width;

}  // namespace

template <Isa isa>
std::size_t map_steps(const JacobiSystem& system, JacobiState& state, double dt,
                      std::size_t steps) {
  if ((system.count + width - 1) / width == usual_rows)
    return Map<usual_rows>(system, state).steps(dt, steps);
  return Map<0>(system, state).steps(dt, steps);
}

template <Isa isa>
void map_drift(const JacobiSystem& system, JacobiState& state, double dt) {
  Map<0>(system, state).drift(dt);
}

template <Isa isa>
bool map_kick(const JacobiSystem& system, JacobiState& state, double dt, double judged_dt) {
  return Map<0>(system, state).kick_anyway(dt, judged_dt);
}

template std::size_t map_steps<this_isa>(const JacobiSystem&, JacobiState&, double, std::size_t);
template void map_drift<this_isa>(const JacobiSystem&, JacobiState&, double);
template bool map_kick<this_isa>(const JacobiSystem&, JacobiState&, double, double);

}  // namespace galsim::wh
