// Moving particles through time.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "integrator.h"
#include "particles.h"
#include "solver.h"
#include "totals.h"

namespace galsim {

// Seconds spent so far.
struct PhaseTimes {
  double forces = 0, moving = 0, measuring = 0;
};

// All that a simulation needs, beside its options, to go on with the same bits.
struct SimulationState {
  Particles particles;
  Integrator integrator = Integrator::automatic;
  double time = 0;  // at the start of the longest step, if it is not synchronised
  std::uint64_t step = 0;
  bool is_synchronised = true;
  // The integrator's own. A column has a value for each particle.
  std::map<std::string, double> numbers;
  std::map<std::string, std::vector<double>> columns;
};

// The particles do not depend on the threads, or on what was looked at meanwhile. Under a fixed
// step they depend only on those of the step before.
class Simulation {
 public:
  explicit Simulation(Particles particles, const SolverOptions& solver = {},
                      const Stepping& stepping = {});
  Simulation(Particles particles, const SolverOptions& solver, Integrator integrator, double dt);
  // Goes on from save(). The state's integrator and time count, and not those of `stepping`.
  Simulation(SimulationState state, const SolverOptions& solver, Stepping stepping);
  ~Simulation();

  // Forwards or backwards, to exactly this time. Both throw an Error that names the particle and
  // the step if a value stops being finite, or the pair that drives the step towards zero.
  void run_until(double time);
  // The same, but after each step it asks whether to go on, which may also report the progress.
  // Returns whether it arrived. If not, the same call again ends with the bits of an unbroken one.
  bool run_until(double time, const std::function<bool()>& go_on);
  // By this many times dt, which must have been given.
  void advance(std::uint64_t steps = 1);

  double time() const;
  std::uint64_t step() const;
  // False if block steps were stopped within their longest. The particles are then of several
  // times near time().
  bool is_synchronised() const;
  // Never `automatic`.
  Integrator integrator() const;
  // A warning, if `automatic` chose one whose errors the totals cannot show. Otherwise empty.
  std::string doubt() const;
  // Under block steps, from the longest to the shortest.
  std::vector<StepLevel> levels() const;
  const Particles& particles();
  // The potential energy is that of the law in use and the external fields. It costs one more
  // force evaluation.
  Totals totals();
  const PhaseTimes& times() const;
  SimulationState save();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace galsim
