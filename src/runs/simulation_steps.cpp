// Moving a simulation by one step, measuring it, and undoing a step that failed.
#include <cmath>

#include "analysis/measure_totals.h"
#include "events/scene.h"
#include "integrators/cluster/scales.h"
#include "integrators/table.h"
#include "run.h"
#include "runs/simulation_state.h"
#include "text/words.h"

namespace galsim {
namespace {

// Work that only guards a run may take this part of its time at most.
constexpr double guard_share = 1.0 / 30;

std::string duration_text(double seconds) {
  constexpr std::pair<double, const char*> units[] = {
      {86400, " days"}, {3600, " hours"}, {60, " minutes"}};
  for (const auto& [length, name] : units) {
    if (seconds >= 2 * length) return std::to_string(std::lround(seconds / length)) + name;
  }
  return std::to_string(std::lround(seconds)) + " seconds";
}

}  // namespace

void Simulation::run_until(double time) { Recorder(*this, Recording{time}).run_to_end(); }

bool Simulation::run_until(double time, const std::function<bool()>& go_on) {
  RunHooks hooks;
  hooks.should_stop = [&, first = step()] { return step() > first && !go_on(); };
  hooks.sees_every_step = true;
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

// It does not return until the time has moved on, so that no record is due twice.
void Simulation::State::step_towards(double aim, double until, bool is_single) {
  try {
    do {
      if (undoes_failed_steps && (!fallback || seconds_to_next_fallback <= 0)) keep_fallback();
      needs_rollback = undoes_failed_steps;
    } while (!step_and_look(aim, until, is_single));
  } catch (const StepUnderflow&) {
    needs_rollback = false;
    throw;
  } catch (const StoppedByEvent&) {
    needs_rollback = false;
    throw;
  } catch (const EnergyErrorExceeded&) {
    needs_rollback = false;
    throw;
  }
  needs_rollback = false;
}

// False if the simulation went back to its restart point, or met a contact where it was.
bool Simulation::State::step_and_look(double aim, double until, bool is_single) {
  const double start = stepper->time(), direction = aim < start ? -1 : 1;
  prepare_stretch();
  if (is_checked && !restart_point && stepper->is_synchronised())
    restart_point.emplace(domain, stepper->time());
  watch_for_stall(until);
  try {
    take_step(aim, is_single);
  } catch (const StepUnderflow&) {
    particles();
    const UnderflowCause cause = explain_underflow(domain, gravity().physics);
    if (resolves_underflow(cause)) return false;
    throw cause.error_at(stepper->time_reached());
  }
  tell_of_missing_softening(until);
  if (std::vector<Contact> contacts = stepper->take_contacts(); !contacts.empty()) {
    act_on_contacts(std::move(contacts));
    if (status.time == start && start != aim) return false;
  }
  return !status.is_synchronised ||
         (passes_check(/*is_needed=*/status.time == aim) && apply_events(direction));
}

// A shared step follows a tight orbit rightly however long that takes. Block steps would shrink it.
void Simulation::State::watch_for_stall(double until) {
  constexpr double endless = 1e13;  // steps; these would take months
  const std::optional<Stall> stall =
      stall_watch ? stall_watch->look(domain, *stepper, until) : std::nullopt;
  if (!stall) return;
  particles();
  const UnderflowCause cause = explain_underflow(domain, gravity().physics);
  const bool has_cure =
      are_newtons_point_masses(take_census(), status.settings, gravity().physics) &&
      !follows_binaries();
  const std::string cure = has_cure ? std::string("; --integrator ") +
                                          name_of(default_for(Role::star_cluster)) +
                                          " needs no short steps for a hard binary"
                                    : "";
  if (row_of(status.settings.integrator).has(IntegratorRow::has_individual_steps) ||
      stall->steps_left > endless) {
    const StepUnderflow error = cause.error_at(stepper->time_reached());
    throw StepUnderflow(error.what() + cure, error.ids);
  }
  if (std::exchange(has_told_of_stall, true)) return;
  warnings.push_back("the run goes on, but needs some " + rounded(stall->steps_left, 2) +
                     " more steps and about " + duration_text(stall->seconds_left) + ", since " +
                     cause.situation + cure);
}

// The softening is the one with the least error in the forces of a Plummer sphere (Dehnen 2001,
// MNRAS 324, 273).
void Simulation::State::tell_of_missing_softening(double until) {
  if (!patience_without_softening) return;
  // The first step tries several lengths, so it counts only if there is no other to wait for.
  const double seconds = times.forces + times.moving;
  if (status.step < 5 && seconds < 2 && status.time != until) {
    if (status.step == 1) first_step = {status.time, seconds};
    return;
  }
  const auto [since, before] = first_step.value_or(std::pair(status.settings.start_time, 0.0));
  const double needed =
      seconds + (seconds - before) * std::abs((until - status.time) / (status.time - since));
  if (!(needed >= *std::exchange(patience_without_softening, std::nullopt))) return;
  const cluster::Scales scales = cluster::scales_of(domain.particles().bodies(), 1);
  const double softening =
      0.013 * scales.radius * std::pow(scales.gm / scales.mean_gm / 1e5, -0.23);
  warnings.push_back(
      "the particles have no softening, so every close encounter and binary is followed, which "
      "takes " +
      (needed < 2 ? "under 2 seconds" : "about " + duration_text(needed)) +
      " at the present pace; if they stand for a smooth system such as a galaxy, --softening " +
      rounded(softening, 2) +
      " would suit them and be quicker; if they are stars, --softening 0 says so");
}

void Simulation::State::take_step(double aim, bool is_single) {
  const RunSettings& settings = status.settings;
  const IntegratorRow& integrator = row_of(settings.integrator);
  const double direction = aim < stepper->time() ? -1 : 1;
  System& system = domain.system();
  const double forces_before = system.seconds_in_forces;
  latest_totals.reset();
  const bool has_batches = integrator.has(IntegratorRow::takes_steps_in_batches);
  if (has_batches && (is_single || system.other_forces().do_work())) {
    stepper->synchronise_within(0);
  } else if ((!settings.events.empty() || !between_steps.empty()) && stepper->is_synchronised() &&
             (has_batches || integrator.has(IntegratorRow::has_individual_steps))) {
    double span = time_between_kicks();
    for (const auto& event : settings.events)
      span = std::min(span, event->time_to_next_look(scene_towards(direction)));
    stepper->synchronise_within(span);
  }
  stepper->aim_at(aim);
  if (has_batches) step_timer = {};  // a batch may follow a single step
  const double seconds = step_timer.seconds_of([&] {
    const StepStart start = before_step();
    stepper->step(system);
    after_step(start);
  });
  status.step = stepper->steps();
  status.time = stepper->time();
  status.is_synchronised = stepper->is_synchronised();
  status.was_stopped = true;  // nothing has been written beyond this step

  const double in_forces = system.seconds_in_forces - forces_before;
  times.forces += in_forces;
  times.moving += std::max(0.0, seconds - in_forces);  // the timer may only have estimated it
  seconds_stepping_since_check += seconds;
  seconds_to_next_fallback -= seconds;
}

Totals Simulation::State::measure() {
  particles();
  if (latest_totals) return *latest_totals;
  const Stopwatch watch;
  latest_totals = measure_totals(domain);
  if (!status.start_totals) latest_totals->energy_scale = energy_scale_of(*latest_totals);
  times.measuring += seconds_of_measurement = watch.seconds();
  return *latest_totals;
}

double Simulation::State::energy_scale_of(const Totals& totals) {
  if (!follows_binaries()) return totals.energy_scale;
  return energy_scale_without_binaries(domain, totals, status.settings.solver.physics.G);
}

Drift Simulation::State::drift(Totals now) const {
  return status.start_totals ? Drift(*status.start_totals, now.add(status.ledger)) : Drift();
}

void Simulation::State::check_energy(std::optional<Totals> now) {
  if (control && control->is_for_each_crossing()) return;  // its drift may pass the bound in time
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
