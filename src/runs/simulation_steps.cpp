// Moving a simulation by one step, measuring it, and undoing a step that failed.
#include <cmath>

#include "analysis/measure_totals.h"
#include "events/event.h"
#include "integrators/table.h"
#include "run.h"
#include "runs/simulation_state.h"

namespace galsim {
namespace {

// Work that only guards a run may take this part of its time at most.
constexpr double guard_share = 1.0 / 30;

}  // namespace

void Simulation::run_until(double time) { Recorder(*this, Recording{time}).run_to_end(); }

bool Simulation::run_until(double time, const std::function<bool()>& go_on) {
  RunHooks hooks;
  hooks.should_stop = [&, first = step()] { return step() > first && !go_on(); };
  return Recorder(*this, Recording{time}, hooks).run_to_end().finished;
}

void Simulation::advance(std::uint64_t steps) {
  if (!status().settings.dt) throw Error("advance() needs a dt; without one, call run_until()");
  Recorder(*this, Recording{std::nullopt, steps}).run_to_end();
}

void Simulation::undo_failed_steps() { state().undoes_failed_steps = true; }

Totals Simulation::totals() try { return state().measure(); } catch (const std::bad_alloc&) {
  throw out_of_memory("the totals");
}

Drift Simulation::drift() { return state().drift(totals()); }

const std::vector<std::string>& Simulation::warnings() {
  State& self = state();
  self.check_energy();
  self.warnings_told = self.warnings.size();
  return self.warnings;
}

// After going back it takes a step at once, so that a record at that time is not due again.
void Simulation::State::step_towards(double aim, double until) {
  const double direction = aim < stepper->time() ? -1 : 1;
  if (undoes_failed_steps && (!fallback || seconds_to_next_fallback <= 0)) keep_fallback();
  needs_rollback = undoes_failed_steps;
  try {
    do {
      prepare_stretch();
      if (is_checked && !restart_point && stepper->is_synchronised())
        restart_point.emplace(domain, stepper->time());
      take_step(aim, until);
    } while (status.is_synchronised &&
             !(passes_check(/*is_needed=*/status.time == aim) && apply_events(direction)));
  } catch (const StepUnderflow&) {
    needs_rollback = false;
    particles();
    throw StepUnderflow(explain_underflow(domain, gravity().physics, stepper->time_reached()));
  } catch (const EnergyErrorExceeded&) {
    needs_rollback = false;
    throw;
  }
  needs_rollback = false;
}

void Simulation::State::take_step(double aim, double until) {
  const RunSettings& settings = status.settings;
  const double direction = aim < stepper->time() ? -1 : 1;
  System& system = domain.system();
  const Stopwatch watch;
  const double forces_before = system.seconds_in_forces;
  latest_totals.reset();
  if (stall_watch && stall_watch->has_stalled(domain, *stepper, until)) throw StepUnderflow();
  if (!settings.events.empty() && stepper->is_synchronised() &&
      row_of(settings.integrator).has(IntegratorRow::has_individual_steps)) {
    const Scene scene{domain, settings, settings.solver.physics.G, direction};
    double span = HUGE_VAL;
    for (const auto& event : settings.events)
      span = std::min(span, event->time_to_next_look(scene));
    stepper->synchronise_within(span);
  }
  stepper->aim_at(aim);
  stepper->step(system);
  status.step = stepper->steps();
  status.time = stepper->time();
  status.is_synchronised = stepper->is_synchronised();
  status.was_stopped = true;  // nothing has been written beyond this step

  const double seconds = watch.seconds(), in_forces = system.seconds_in_forces - forces_before;
  times.forces += in_forces;
  times.moving += seconds - in_forces;
  seconds_stepping_since_check += seconds;
  seconds_to_next_fallback -= seconds;
}

Totals Simulation::State::measure() {
  particles();
  if (latest_totals) return *latest_totals;
  const Stopwatch watch;
  latest_totals = measure_totals(domain);
  times.measuring += seconds_of_measurement = watch.seconds();
  return *latest_totals;
}

Drift Simulation::State::drift(Totals now) const {
  return status.start_totals ? Drift(*status.start_totals, now.add(status.ledger)) : Drift();
}

void Simulation::State::check_energy(std::optional<Totals> now) {
  if (!now && (status.step == checked_step || !status.is_synchronised ||
               !domain.system().other_forces().conserve_energy())) {
    return;
  }
  self_check->check_energy(drift(now ? *now : measure()));
  checked_step = status.step;
  seconds_stepping_since_check = 0;
}

// A program that makes many short runs has its energy checked only now and then.
bool Simulation::State::is_energy_check_cheap() const {
  return status.step >= 2 * checked_step ||
         seconds_of_measurement <= guard_share * seconds_stepping_since_check;
}

void Simulation::State::keep_fallback() {
  const Stopwatch watch;
  fallback.reset();
  StateColumns columns = save_integrator();
  fallback = {particles(), {}, status, std::move(columns), {}};
  seconds_to_next_fallback = watch.seconds() / guard_share;
}

// A failed step may have left anything half done, so the solver and the integrator are made anew.
// Each change of the particles drops the fallback, so the list of events needs no undoing.
void Simulation::State::fall_back() {
  needs_rollback = false;
  if (!fallback) return;
  stepper.reset();
  direct_sum.reset();
  domain.stop_solver();
  domain.particles() = std::move(fallback->particles);
  fallback->checkpoint.path = status.path;
  status = std::move(fallback->checkpoint);
  start(std::move(fallback->integrator_columns));
  self_check->particles_changed();
  fallback.reset();
}

}  // namespace galsim
