#include "integrators/wh/few_planets.h"

#include <cmath>

#include "integrators/radau/radau.h"
#include "integrators/wh/corrector.h"
#include "integrators/wh/jacobi_chain.h"
#include "integrators/wh/wh.h"

namespace galsim::wh {
namespace {

constexpr double grid_tolerance = 1e-7;  // of a step: what is less than this is no step of its own

class FewPlanets final : public Scheme {
 public:
  explicit FewPlanets(const StepOptions& options)
      : isa_(options.isa),
        G_(options.physics.G),
        fixed_(options.dt),
        accuracy_(options.accuracy.value_or(default_wh_accuracy)),
        chain_(options) {
    StepOptions exact = options;
    exact.dt = exact.accuracy = std::nullopt;
    exact_ = make_radau(0, 0, exact);
  }

  Stride advance(System& system, double left, double longest) override {
    if (left * dt_ < 0) is_mapped_ = false, exact_left_ = 0, dt_ = -dt_;
    attach(system);
    if (!is_mapped_ && exact_left_ == 0) start_map(system, left);
    if (is_mapped_) {
      if (const std::optional<Stride> stride = map(system, left, longest)) return *stride;
    }
    const bool is_nearly_left = std::abs(left - exact_left_) <= grid_tolerance * std::abs(dt_);
    if (is_nearly_left) exact_left_ = left;
    const double wanted = std::abs(left) < std::abs(exact_left_) ? left : exact_left_;
    const double taken = exact_->step_for_another(system, wanted);
    exact_left_ -= taken;
    return {taken, 1, exact_->take_contacts()};
  }

  void save(StepperMemory& memory) const override {
    exact_->save(memory);
    memory.numbers.insert({{"map_step", dt_},
                           {"map_turn", turn_},
                           {"map_lag", lag_},
                           {"exact_left", exact_left_},
                           {"map_unit", is_mapped_ ? chain_.unit() : 0}});
    if (!is_mapped_) return;
    const std::vector<std::uint32_t>& order = chain_.order();
    memory.columns["jacobi_order"].assign(order.begin(), order.end());
    for_each_coordinate(state_, order.size(), [&](const std::string& name, double value) {
      memory.columns[name].push_back(value);
    });
  }

  void restore(const StepperMemory& memory, System& system) override {
    exact_->restore(memory, system);
    if (fixed_ && std::abs(memory.number("map_step")) != *fixed_) return;
    dt_ = memory.number("map_step"), turn_ = memory.number("map_turn");
    lag_ = memory.number("map_lag"), exact_left_ = memory.number("exact_left");
    set_limits();
    const double unit = memory.number("map_unit");
    is_mapped_ = unit > 0;
    if (!is_mapped_) return;
    const Particles& particles = system.particles();
    const std::vector<double>& stored = memory.column("jacobi_order");
    std::vector<std::uint32_t> order;
    for (const double row : stored) {
      if (row >= 0 && row < double(particles.size())) order.push_back(std::uint32_t(row));
    }
    if (order.size() != particles.size() || order.size() < 2 || dt_ == 0)
      throw Error("the integrator's jacobi_order is damaged");
    chain_.arrange(particles, order, unit);
    state_ = chain_.state_of(particles, 0);
    std::map<std::string, std::size_t> used;
    for_each_coordinate(state_, order.size(), [&](const std::string& name, double& value) {
      value = memory.column(name).at(used[name]++);
    });
  }

 private:
  // The centre of mass comes first, in the place of the star.
  template <class State, class Use>
  static void for_each_coordinate(State& state, std::size_t bodies, const Use& use) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string x = std::string("jacobi_") + "xyz"[axis], v = x + "_velocity";
      use(x, state.centre[axis]), use(v, state.centre_velocity[axis]);
      for (std::size_t i = 0; i + 1 < bodies; ++i)
        use(x, state.position[axis].at[i]), use(v, state.velocity[axis].at[i]);
    }
  }

  void attach(System& system) {
    if (system.other_forces().is_empty() || chain_.system().other_kick) return;
    trial_ = system.particles();
    chain_.system().other_kick = [this, &system](JacobiState& state, double dt) {
      return kick_by_other_forces(system.other_forces(), state, dt);
    };
  }

  // An encounter is what turns faster than the orbits for which the step was meant.
  void choose_step(const JacobiState& state, double direction) {
    const JacobiChain::Pace pace = chain_.pace_of(state, accuracy_);
    const double wanted = fixed_.value_or(pace.step), old = std::abs(dt_);
    if (wanted > old / 2 && wanted < 2 * old) return;
    dt_ = std::copysign(wanted, direction);
    turn_ = std::clamp(1.25 * wanted / pace.fastest_orbit, 0.25, 0.8);
    set_limits();
  }

  void set_limits() {
    JacobiSystem& system = chain_.system();
    system.turn = turn_;
    system.star_turn = std::clamp(2 * turn_, 0.7, 1.2);
    system.strongest_kick = 2e-3;
  }

  void start_map(System& system, double left) {
    const Particles& particles = system.particles();
    const auto& mass = particles.mass;
    exact_left_ = left;
    if (mass.size() < 2 || !(G_ * *std::max_element(mass.begin(), mass.end()) > 0)) return;
    chain_.arrange(particles);
    state_ = chain_.state_of(particles, system.time);

    // Within an encounter the orbits say little of the step, and the corrector would not converge.
    if (dt_ == 0) choose_step(state_, left);
    if (!(std::abs(dt_) > 0 && std::isfinite(dt_))) return void(dt_ = 0);
    if (is_safe(state_)) choose_step(state_, left);
    exact_left_ = dt_;
    if (!is_safe(state_)) return;
    to_map(state_, dt_);
    is_mapped_ = true, lag_ = 0, exact_left_ = 0;
  }

  bool is_safe(JacobiState state) {
    drift(state, dt_ / 2);
    return steps(state, dt_, 1) == 1;
  }

  // Returns nothing if the next step is radau's.
  std::optional<Stride> map(System& system, double left, double longest) {
    // A batch is long enough to outweigh the corrector, and short enough for Ctrl-C.
    const double batch = system.other_forces().is_empty() ? 4096 : 256;
    const double whole = std::floor((lag_ + left) / dt_ + grid_tolerance);
    const double wanted =
        std::min({whole, batch, std::max(1.0, std::floor(longest / std::abs(dt_)))});
    state_.time = system.time - lag_ + dt_ / 2;
    const std::size_t taken = steps(state_, dt_, static_cast<std::size_t>(wanted));
    const double covered = static_cast<double>(taken) * dt_ - lag_, rest = left - covered;
    is_mapped_ = static_cast<double>(taken) == wanted;

    JacobiState now = state_;
    from_map(now, dt_);
    const bool is_there = std::abs(rest) <= grid_tolerance * std::abs(dt_);
    const bool goes_on = is_mapped_ && wanted == whole && (taken == 0 || longest == HUGE_VAL);
    if (is_there) drift(now, rest);
    if (goes_on && !is_there) is_mapped_ = take_short_step(now, rest);
    const bool has_arrived = is_there || (goes_on && is_mapped_);
    if (!is_mapped_) exact_left_ = taken > 0 ? dt_ : dt_ - lag_;
    if (!has_arrived && taken == 0) return std::nullopt;

    lag_ = has_arrived ? rest : 0;
    chain_.place(now, system.particles());
    system.forget_field();
    exact_->particles_changed();
    return Stride{has_arrived ? left : covered, std::max<std::size_t>(taken, 1)};
  }

  bool take_short_step(JacobiState& state, double dt) {
    JacobiState trial = state;
    to_map(trial, dt);
    if (steps(trial, dt, 1) == 0) return false;
    from_map(trial, dt);
    state = trial;
    return true;
  }

  // The map's state is that in the middle of its next step, before the kick.
  void to_map(JacobiState& state, double dt) {
    double pending = 0;
    for (auto stage = stages_.rbegin(); stage != stages_.rend(); ++stage)
      apply_stage(state, stage->a * dt, stage->b * dt, pending);
    drift(state, pending + dt / 2);
  }

  void from_map(JacobiState& state, double dt) {
    double pending = -dt / 2;
    for (const auto& [a, b] : stages_) apply_stage(state, -a * dt, b * dt, pending);
    drift(state, pending);
  }

  // The last drift of one stage is joined with the first of the next.
  void apply_stage(JacobiState& state, double a, double b, double& pending) {
    drift(state, pending + a);
    kick(state, b);
    drift(state, -2 * a);
    kick(state, -b);
    pending = a;
  }

  // The midpoint rule for forces that depend on velocity. A force that changes much within its own
  // kick, such as a strong drag, is radau's to follow.
  bool kick_by_other_forces(const OtherForces& forces, JacobiState& state, double dt) {
    const auto evaluate = [&](Axes& to) {
      Field field;
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(trial_.dim); ++axis) {
        to[axis].assign(trial_.size(), 0);
        field.acceleration[axis] = to[axis].data();
      }
      forces.add_to(field, moving_bodies(trial_), state.time);
    };
    chain_.place(state, trial_);
    evaluate(first_rates_);
    for (std::size_t i = 0; i < trial_.size(); ++i) {
      set_vector(trial_.velocity, i,
                 plus(vector_at(trial_.velocity, i), dt / 2, vector_at(first_rates_, i)));
    }
    const Axes& rates = forces.depend_on_velocity() ? (evaluate(rates_), rates_) : first_rates_;
    const JacobiState before = state;
    chain_.add_kick(rates, dt, state);

    const JacobiSystem& system = chain_.system();
    for (std::size_t k = 0; k < system.count; ++k) {
      const auto &x = state.position, &v = state.velocity, &old_v = before.velocity;
      const double speed = std::sqrt(system.mu[k] / distance({x[0][k], x[1][k], x[2][k]}, {}));
      const double kick =
          distance({v[0][k], v[1][k], v[2][k]}, {old_v[0][k], old_v[1][k], old_v[2][k]});
      const std::size_t i = chain_.order()[k + 1];
      const double change = distance(vector_at(rates, i), vector_at(first_rates_, i));
      const bool is_stiff = change > 0.05 * distance(vector_at(rates, i), {}) &&
                            change * std::abs(dt) > 1e-13 * speed * chain_.unit();
      if (is_stiff || !(kick <= system.strongest_kick * speed)) return false;
    }
    return true;
  }

  std::size_t steps(JacobiState& state, double dt, std::size_t count) {
    return with_isa(isa_,
                    [&](auto isa) { return map_steps<isa>(chain_.system(), state, dt, count); });
  }
  void drift(JacobiState& state, double dt) {
    with_isa(isa_, [&](auto isa) { map_drift<isa>(chain_.system(), state, dt); });
  }
  void kick(JacobiState& state, double dt) {
    with_isa(isa_, [&](auto isa) { map_kick<isa>(chain_.system(), state, dt); });
  }

  static constexpr auto stages_ = corrector_stages();
  Isa isa_;
  double G_;
  std::optional<double> fixed_;
  double accuracy_;
  JacobiChain chain_;
  std::unique_ptr<Stepper> exact_;

  double dt_ = 0, turn_ = 0;  // dt has the sign of the run, and is 0 before it is chosen
  bool is_mapped_ = false;    // whether state_ is in use
  JacobiState state_{};
  double lag_ = 0;         // of the latest time of the grid behind the particles' time
  double exact_left_ = 0;  // of the step that radau is taking
  Particles trial_;
  Axes first_rates_, rates_;
};

}  // namespace

std::unique_ptr<Scheme> make_few_planets(const StepOptions& options) {
  return std::make_unique<FewPlanets>(options);
}

}  // namespace galsim::wh
