#include "integrators/wh/few_planets.h"

#include <cmath>

#include "integrators/wh/corrector.h"
#include "integrators/wh/jacobi_chain.h"
#include "integrators/wh/wh.h"

namespace galsim::wh {
namespace {

constexpr double grid_tolerance = 1e-7;  // of a step: what is less than this is no step of its own

constexpr auto high_order = corrector_stages<5>();
constexpr auto low_order = corrector_stages<1>();

class FewPlanets final : public Scheme {
 public:
  explicit FewPlanets(const StepOptions& options)
      : isa_(options.isa),
        G_(options.physics.G),
        fixed_(options.dt),
        accuracy_(options.accuracy.value_or(default_wh_accuracy)),
        chain_(options),
        exact_(make_exact(options)) {}

  Stride advance(System& system, double aim, double left, double longest) override {
    if (left * dt_ < 0) start_grid(system.time, -dt_);
    attach(system);
    if (!is_mapped_ && offset_ == 0) start_map(system, left);
    if (dt_ == 0) {
      const double taken = exact_->step_for_another(system, left);
      return {taken, 1, exact_->take_contacts()};
    }
    const std::optional<Stride> mapped = is_mapped_ ? map(system, aim, longest) : std::nullopt;
    Stride stride = mapped ? *mapped : step_exactly(system, aim);
    if (stride.time == 0) return stride;
    if (stride.end && (aim - *stride.end) * dt_ <= 0) stride.end.reset();
    stride.time = stride.end ? *stride.end - system.time : left;
    return stride;
  }

  void save(StepperMemory& memory) const override {
    exact_->save(memory);
    memory.numbers.insert({{"map_step", dt_},
                           {"map_turn", turn_},
                           {"map_origin", origin_},
                           {"map_steps", whole_steps_},
                           {"map_offset", offset_},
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
    origin_ = memory.number("map_origin"), whole_steps_ = memory.number("map_steps");
    offset_ = memory.number("map_offset");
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
    if (order.size() != particles.size() || order.size() < 2 || order.size() > max_planets + 1 ||
        dt_ == 0)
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

  double grid_time() const { return origin_ + whole_steps_ * dt_; }
  void start_grid(double time, double dt) {
    origin_ = time, dt_ = dt;
    whole_steps_ = offset_ = 0;
    is_mapped_ = false;
  }

  // An encounter is what turns faster than the orbits for which the step was meant.
  void choose_step(const JacobiState& state, double direction, bool may_grow) {
    const JacobiChain::Pace pace = chain_.pace_of(state, accuracy_);
    const double wanted = fixed_.value_or(pace.step), old = std::abs(dt_);
    const bool is_due = old == 0 || wanted < old / 1.5 || (may_grow && wanted > 2 * old);
    if (!is_due || !(wanted > 0 && std::isfinite(wanted))) return;
    start_grid(state.time, std::copysign(wanted, direction));
    turn_ = std::clamp(1.25 * wanted / pace.fastest_orbit, 0.25, 0.8);
    set_limits();
  }

  void set_limits() {
    JacobiSystem& system = chain_.system();
    system.turn = turn_;
    system.star_turn = std::min(2 * turn_, 1.2);
    system.star_dive = turn_ / 3;
    system.strongest_kick = fixed_ ? 1e-3 : accuracy_ / 600;
  }

  void start_map(System& system, double left) {
    const Particles& particles = system.particles();
    const auto& mass = particles.mass;
    if (mass.size() < 2 || !(G_ * *std::max_element(mass.begin(), mass.end()) > 0)) return;
    // Semi-major axes hardly change under the map, so a run that turns back finds the same order.
    // Distances suit a body that is far from where its orbit usually has it.
    using Nearness = JacobiChain::Nearness;
    for (const Nearness nearness : {Nearness::semi_major_axis, Nearness::distance}) {
      chain_.arrange(particles, nearness);
      state_ = chain_.state_of(particles, system.time);
      // Within an encounter a corrector would not converge, and the orbits say little of the step.
      // It may shrink all the same, or a planet that has moved inwards would keep the map off.
      if (dt_ == 0 || nearness == Nearness::semi_major_axis)
        choose_step(state_, left, /*may_grow=*/false);
      if (dt_ == 0 || !is_safe(state_)) continue;
      choose_step(state_, left, /*may_grow=*/true);
      is_mapped_ = is_safe(state_);
      if (is_mapped_) return to_map(state_, dt_);
    }
  }

  bool is_safe(const JacobiState& start) {
    JacobiState state = start;
    drift(state, dt_ / 2);
    return steps(state, dt_, 1) == 1;
  }

  // These two give a stride an `end` unless it arrives at the aim.
  Stride step_exactly(System& system, double aim) {
    const double to_aim = aim - grid_time();
    const bool is_aim_near = to_aim / dt_ <= 1 + grid_tolerance;
    const double goal = is_aim_near ? to_aim : dt_, wanted = goal - offset_;
    if (wanted == 0) return {dt_};
    const double taken = exact_->step_for_another(system, wanted);
    offset_ = taken == wanted ? goal : offset_ + taken;
    if (offset_ == dt_) offset_ = 0, ++whole_steps_;
    if (taken == wanted && offset_ / dt_ >= 1 - grid_tolerance) start_grid(aim, dt_);
    Stride stride{taken, 1, exact_->take_contacts()};
    if (taken != wanted || !is_aim_near)
      stride.end = taken == 0 ? system.time : grid_time() + offset_;
    return stride;
  }

  // Returns nothing if the next step is radau's.
  std::optional<Stride> map(System& system, double aim, double longest) {
    // A batch is long enough to outweigh the corrector, and short enough for Ctrl-C.
    const double batch = system.other_forces().is_empty() ? 4096 : 256;
    const double whole = std::max(0.0, std::floor((aim - grid_time()) / dt_ + grid_tolerance));
    const double wanted =
        std::min({whole, batch, std::max(1.0, std::floor(longest / std::abs(dt_)))});
    state_.time = grid_time() + dt_ / 2;
    const auto taken = static_cast<double>(steps(state_, dt_, static_cast<std::size_t>(wanted)));
    whole_steps_ += taken;

    JacobiState now = state_;
    from_map(now, dt_);
    const double rest = aim - grid_time();
    const bool is_there = std::abs(rest) <= grid_tolerance * std::abs(dt_);
    const bool goes_on = taken == whole && (taken == 0 || longest == HUGE_VAL);
    if (is_there) drift(now, rest);
    const bool has_arrived = is_there || (goes_on && take_short_step(now, rest));
    is_mapped_ = has_arrived || taken > 0;
    if (!is_mapped_) return std::nullopt;

    offset_ = has_arrived ? rest : 0;
    chain_.place(now, system.particles());
    system.forget_field();
    exact_->particles_changed();
    return Stride{dt_,
                  static_cast<std::uint64_t>(std::max(taken, 1.0)),
                  {},
                  has_arrived ? std::nullopt : std::optional(grid_time())};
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
  void to_map(JacobiState& state, double dt) { correct(state, dt, /*is_to_map=*/true); }
  void from_map(JacobiState& state, double dt) { correct(state, dt, /*is_to_map=*/false); }

  // The corrector of order 11 looks two steps ahead and behind. If that takes it deep into an
  // encounter, the one of order 3 serves, which stays within the step.
  void correct(JacobiState& state, double dt, bool is_to_map) {
    const JacobiState before = state;
    if (apply_stages(high_order, state, dt, is_to_map)) return;
    state = before;
    apply_stages(low_order, state, dt, is_to_map);
  }

  // The stages ignore the sign of dt, so a run that turns back undoes them exactly. The last drift
  // of one is joined with the first of the next.
  template <class Stages>
  bool apply_stages(Stages stages, JacobiState& state, double dt, bool is_to_map) {
    if (is_to_map) std::reverse(stages.begin(), stages.end());
    double pending = is_to_map ? 0 : -dt / 2;
    bool is_safe = true;
    for (const CorrectorStage& stage : stages) {
      const double a = (is_to_map ? 1 : -1) * stage.a * std::abs(dt), b = stage.b * std::abs(dt);
      drift(state, pending + a);
      is_safe = kick(state, b, dt / 3) && is_safe;
      drift(state, -2 * a);
      is_safe = kick(state, -b, dt / 3) && is_safe;
      pending = a;
    }
    drift(state, pending + (is_to_map ? dt / 2 : 0));
    return is_safe;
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
  bool kick(JacobiState& state, double dt, double judged_dt) {
    return with_isa(isa_,
                    [&](auto isa) { return map_kick<isa>(chain_.system(), state, dt, judged_dt); });
  }

  Isa isa_;
  double G_;
  std::optional<double> fixed_;
  double accuracy_;
  JacobiChain chain_;
  std::unique_ptr<Stepper> exact_;

  double dt_ = 0, turn_ = 0;  // dt has the sign of the run, and is 0 before it is chosen
  bool is_mapped_ = false;    // whether state_ is in use
  JacobiState state_{};
  double origin_ = 0, whole_steps_ = 0;  // the grid's latest time is so many steps after its origin
  double offset_ = 0;                    // of the particles' time from that
  Particles trial_;
  Axes first_rates_, rates_;
};

}  // namespace

std::unique_ptr<Scheme> make_few_planets(const StepOptions& options) {
  return std::make_unique<FewPlanets>(options);
}

}  // namespace galsim::wh
