#include "simulation.h"

#include <cmath>

#include "analysis/measure_totals.h"
#include "parallel/stopwatch.h"
#include "runs/evolution.h"

namespace galsim {

struct Simulation::State {
  State(Particles particles, const SolverOptions& solver, const Stepping& stepping,
        std::uint64_t steps = 0)
      : dt(stepping.dt),
        evolution(domain, *reader_of(std::move(particles)), solver, stepping, steps) {}

  template <class GoOn>
  void integrate(double until, const GoOn& go_on) try {
    evolution.timed()->aim_at(until);
    evolution.integrate(until, go_on);
    if (evolution.timed()->is_synchronised()) evolution.job().require_resolved();
    times.forces = evolution.job().seconds_in_forces();
    times.moving = evolution.job().seconds_moving();
  } catch (const std::bad_alloc&) {
    throw out_of_memory("the forces");
  }

  std::optional<double> dt;
  Domain domain;
  Evolution evolution;
  PhaseTimes times;
};

Simulation::Simulation(Particles particles, const SolverOptions& solver,
                       const Stepping& stepping) try
    : state_(std::make_unique<State>(std::move(particles), solver, stepping)) {
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

Simulation::Simulation(Particles particles, const SolverOptions& solver, Integrator integrator,
                       double dt)
    : Simulation(std::move(particles), solver, Stepping{integrator, dt, {}, {}}) {}

Simulation::Simulation(SimulationState state, const SolverOptions& solver, Stepping stepping) try {
  stepping.integrator = state.integrator;
  stepping.start_time = state.time;
  state_ = std::make_unique<State>(std::move(state.particles), solver, stepping, state.step);
  if (state.numbers.empty()) return;
  Evolution& evolution = state_->evolution;
  evolution.timed()->restore({std::move(state.numbers), std::move(state.columns)},
                             evolution.job().system());
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation");
}

Simulation::~Simulation() = default;

void Simulation::run_until(double time) {
  run_until(time, [] { return true; });
}

bool Simulation::run_until(double time, const std::function<bool()>& go_on) {
  if (!std::isfinite(time)) throw Error("the time to run until must be finite");
  if (state_->dt == 0.0 && time != this->time()) throw Error("steps of dt = 0 reach no other time");
  const TimedStepper& stepper = *state_->evolution.timed();
  const std::uint64_t first = step();
  state_->integrate(time, [&] { return !stepper.has_arrived() && (step() == first || go_on()); });
  return stepper.has_arrived();
}

void Simulation::advance(std::uint64_t steps) {
  const std::optional<double> dt = state_->dt;
  if (!dt) throw Error("advance() needs a dt; without one, call run_until()");
  if (state_->evolution.chooses_steps())
    return run_until(time() + static_cast<double>(steps) * *dt);
  const std::uint64_t first = step();
  state_->integrate(std::copysign(HUGE_VAL, *dt), [&] { return step() - first < steps; });
}

double Simulation::time() const { return state_->evolution.timed()->time_reached(); }

std::uint64_t Simulation::step() const { return state_->evolution.steps(); }

bool Simulation::is_synchronised() const { return state_->evolution.timed()->is_synchronised(); }

Integrator Simulation::integrator() const { return state_->evolution.integrator(); }

std::string Simulation::doubt() const { return state_->evolution.doubt(); }

std::vector<StepLevel> Simulation::levels() const { return state_->evolution.timed()->levels(); }

const Particles& Simulation::particles() {
  state_->evolution.timed()->restore_input_order();
  return state_->domain.particles();
}

Totals Simulation::totals() try {
  Totals totals;
  state_->evolution.timed()->restore_input_order();
  timed(state_->times.measuring, [&] { totals = measure_totals(state_->evolution.job()); });
  return totals;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the totals");
}

const PhaseTimes& Simulation::times() const { return state_->times; }

SimulationState Simulation::save() try {
  const Particles& in_order = particles();
  StepperMemory memory;
  state_->evolution.timed()->save(memory);
  return {in_order,
          integrator(),
          state_->evolution.time(),
          step(),
          is_synchronised(),
          std::move(memory.numbers),
          std::move(memory.columns)};
} catch (const std::bad_alloc&) {
  throw out_of_memory("the simulation's state");
}

}  // namespace galsim
