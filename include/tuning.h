// The fastest solver settings that keep a run within a bound on its position error.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "simulation.h"

namespace galsim {

struct TuningJob {
  Physics physics;
  std::size_t threads = 0;  // 0 tries all cores, and one
  Integrator integrator = Integrator::automatic;
  double dt = 0;
  std::uint64_t steps = 0;
  double max_difference = 0;  // of any particle's final position from the reference run's
};

struct Trial {
  SolverOptions solver;
  double seconds = 0;
  std::optional<double> difference;  // unknown if it was given up for being slower than the best
};

// Makes the whole run many times, and returns the fastest one that met the bound. The first is the
// reference: the direct sum, or above 100,000 particles an accuracy of 1e-8.
Trial tune(const Particles& particles, const TuningJob& job,
           const std::function<void(const Trial&)>& on_trial = {});

}  // namespace galsim
