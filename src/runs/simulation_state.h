// The inside of a Simulation, which its Recorder shares. simulation.cpp sets it up and saves it,
// simulation_steps.cpp moves it, simulation_promise.cpp keeps its energy,
// simulation_forces.cpp sets up its other forces and adds up their work,
// simulation_changes.cpp adds and removes particles, and simulation_contacts.cpp lets them collide.
#pragma once

#include "analysis/step_underflow.h"
#include "domain/domain.h"
#include "integrators/choice.h"
#include "parallel/stopwatch.h"
#include "runs/checkpoint_file.h"
#include "runs/energy_control.h"
#include "runs/restart_point.h"
#include "runs/self_check.h"
#include "simulation.h"

namespace galsim {

// A file whose own run had no self-gravity gets none here either, if it is given its fields again.
bool feels_self_gravity(const Contents& contents, const Stepping& stepping, Ranks& ranks);

// Every rank makes the same calls.
struct Simulation::State {
  explicit State(Domain* on_ranks) : domain(on_ranks != nullptr ? *on_ranks : own_domain) {}

  void load(ParticleReader& input);
  MassCensus take_census();
  void choose_integrator();
  bool follows_binaries() const;
  // Makes the solver and the integrator for the loaded particles, and restores any saved state.
  void start(StateColumns integrator_columns);
  void start_solver();
  void make_stepper();
  // The options of the self-gravity, as the settings, the integrator and the energy need them.
  SolverOptions gravity() const;

  // The particles, in input order.
  Particles& particles();
  // A file needs the types in order, and gets a mark of any external fields, which a later run must
  // be given again.
  Contents contents(bool is_for_file);
  // Brings `status` up to date, and returns the rest of the integrator's memory.
  StateColumns save_integrator();
  void write_checkpoint(const std::string& path, bool is_stopping);

  // One step of a run that ends at `until`, and any events after it. Unless it `is_single`, it
  // may be a batch of steps.
  void step_towards(double aim, double until, bool is_single);
  bool step_and_look(double aim, double until, bool is_single);
  void take_step(double aim, bool is_single);
  void watch_for_stall(double until);
  void tell_of_missing_softening(double until);
  Totals measure();
  double energy_scale_of(const Totals& totals);
  Drift drift(Totals now) const;
  // Warns if the energy has drifted. Without totals it measures them, if the particles have moved.
  void check_energy(std::optional<Totals> now = {});
  bool is_energy_check_cheap() const;
  void keep_fallback();
  void fall_back();

  void set_fields_and_forces();
  void start_other_forces(const StepperMemory& memory);
  void save_other_forces(StepperMemory& memory);
  // The first comes before a step, and returns what the second needs after it.
  struct StepStart {
    double time, power;
  };
  StepStart before_step();
  void after_step(const StepStart& start);
  double time_between_kicks();
  void kick_between_steps();

  // Before a step, or a run's first record.
  void prepare_stretch();
  // Checks the steps since the restart point, if they are a whole stretch or if it `is_needed`. If
  // they fail, it goes back there and returns false, or throws an EnergyErrorExceeded.
  bool passes_check(bool is_needed);
  std::optional<std::string> check_forces();
  EnergyReading read_energy();
  void act_on(EnergyControl::Verdict verdict, const std::string& reason);
  void save_promise(StepperMemory& memory);
  void restore_promise(StepperMemory& memory);

  Scene scene_towards(double direction);
  // False if the check before a removal fails.
  bool apply_events(double direction);
  void prepare_change();
  void remove(const Rows& indices, const std::string& kind);
  std::vector<std::int64_t> add(Particles more);
  void finish_change(const Totals& old_share);

  // For particles at the start, or newcomers. Returns whether it has added an event.
  bool watch_sizes(const Particles& particles);
  void refuse_overlaps();
  void act_on_contacts(std::vector<Contact> contacts);
  Rows remove_fallen(std::vector<Contact> fallen);
  void merge(const Contact& contact);
  [[noreturn]] void stop_at(const EventRecord& record, const std::string& what);
  // At the first of these particles that has not stopped the run before.
  void stop_at_rows(const Rows& indices, const std::string& kind);
  bool resolves_underflow(const UnderflowCause& cause);

  Domain own_domain;
  Domain& domain;
  Checkpoint status;  // its path is that of the latest checkpoint that was read or written
  std::uint64_t saved_step = 0;  // of that checkpoint
  std::string input_path;
  Contents file_contents;  // without the types and texts, which stay with the particles
  std::vector<EventRecord> events;

  std::unique_ptr<ForceMethod> direct_sum, shared_direct_sum, with_exact_pairs;
  std::unique_ptr<Stepper> stepper;
  ForceTerms between_steps;  // the gradual forces that the integrator cannot take
  std::optional<StallWatch> stall_watch;
  bool has_told_of_stall = false;
  std::optional<double> patience_without_softening;     // until it has been judged
  std::optional<std::pair<double, double>> first_step;  // the time and the seconds at its end
  std::optional<SelfCheck> self_check;
  std::optional<EnergyControl> control;  // if the energy controls the integrator
  bool is_checked = false, has_own_energy_method = false;
  std::optional<RestartPoint> restart_point;  // none at the time of a check that passed
  std::optional<Totals> latest_totals;        // until the particles move or change

  std::vector<std::string> warnings;
  std::size_t warnings_told = 0;
  PhaseTimes times;
  RepeatTimer step_timer;
  double seconds_reading = 0;
  // The latest check of the energy.
  std::uint64_t checked_step = 0;
  double seconds_stepping_since_check = 0, seconds_of_measurement = 0;

  // For Simulation::undo_failed_steps().
  bool undoes_failed_steps = false, needs_rollback = false;
  std::optional<SimulationState> fallback;
  double seconds_to_next_fallback = 0;
};

}  // namespace galsim
