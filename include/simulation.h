// Moving particles through time. `gal`, C++ programs and Python all drive this one class.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "run_settings.h"

namespace galsim {

class Domain;  // how `gal` spreads particles over MPI ranks; other programs leave it null

// Seconds spent so far.
struct PhaseTimes {
  double forces = 0, moving = 0, measuring = 0;
};

// All that a simulation needs to go on with the same bits.
struct SimulationState {
  Particles particles;
  Contents contents;  // what their file said beside them, such as its units
  Checkpoint checkpoint;
  std::map<std::string, std::vector<double>> integrator_columns;
  std::vector<EventRecord> events;
};

// The particles do not depend on the threads, or on what was looked at meanwhile. With a fixed
// dt, a new simulation from any snapshot gives the same bits.
class Simulation {
 public:
  explicit Simulation(Particles particles, const SolverOptions& solver = {},
                      const Stepping& stepping = {});
  Simulation(Particles particles, const SolverOptions& solver, Integrator integrator, double dt);
  // Starts at the file's time, and keeps its units and header. Throws an Error if the file has an
  // objection that the settings do not settle.
  Simulation(ParticleReader& input, const RunSettings& settings, Domain* domain = nullptr);
  // These go on from a checkpoint's file, and from save().
  explicit Simulation(const Checkpoint& checkpoint, Domain* domain = nullptr);
  explicit Simulation(SimulationState state);
  Simulation(Simulation&&) noexcept;
  ~Simulation();

  // Forwards or backwards, to exactly this time. A Recorder (run.h) does the same and writes files.
  // Throws an Error that names the particle and the step if a value stops being finite, a
  // StepUnderflow that names the pair that drives the step towards zero, and an
  // EnergyErrorExceeded.
  void run_until(double time);
  // The same, but after each step it asks whether to go on. Returns whether it arrived. If not, the
  // same call again ends with the bits of an unbroken one.
  bool run_until(double time, const std::function<bool()>& go_on);
  // By this many times dt, which must have been given.
  void advance(std::uint64_t steps = 1);
  // From now on it keeps a copy of a recent step, and goes back to that if a step is ended by an
  // exception. Otherwise the particles are left in the middle of that step.
  void undo_failed_steps();

  // Returns the ids of the newcomers, which get new ones if they have none. Each goes after the
  // last particle of its type. Columns that only one side has are filled with neutral values.
  std::vector<std::int64_t> add(Particles more);
  // Throws an Error, and removes none, if an id is unknown or belongs to several particles.
  void remove(const std::vector<std::int64_t>& ids);
  // Every particle that has left or arrived.
  const std::vector<EventRecord>& events() const;

  double time() const;
  std::uint64_t step() const;
  // False if block steps were stopped within their longest. The particles are then of several
  // times near time().
  bool is_synchronised() const;
  Integrator integrator() const;  // never `automatic`
  Method method() const;          // likewise
  // That of the forces, if the method promises one. `block` and `cluster` choose it by default.
  std::optional<double> accuracy() const;
  // The bound that the run keeps on Drift::energy, if it tightens itself to do so. Under `cluster`
  // it holds for each crossing time.
  std::optional<double> energy_error() const;
  std::size_t threads() const;
  // Under block steps, from the longest to the shortest.
  std::vector<StepLevel> levels() const;
  const PhaseTimes& times() const;
  // Its settings, the plan of its latest run, and its ledger.
  const Checkpoint& status() const;

  const Particles& particles();
  // For write_particles(), which then keeps the time, the physics, the units and the header.
  Contents contents() const;
  // The potential energy includes that of the fields and forces. It costs a force evaluation.
  Totals totals();
  // Since the first run, with the ledger counted in, so that particles may come and go.
  Drift drift();
  // All that `gal` would have warned of so far. It may cost a force evaluation, for the energy.
  const std::vector<std::string>& warnings();

  SimulationState save();
  // For `gal resume` and the constructor above. Throws an Error if a run is writing that file.
  void write_checkpoint(const std::string& path);

  struct State;

 private:
  friend class Recorder;
  State& state() const;

  std::unique_ptr<State> state_;
};

}  // namespace galsim
