#include "tuning.h"

#include <array>
#include <cmath>

#include "galsim_error.h"
#include "inspection.h"
#include "parallel/stopwatch.h"
#include "parallel/thread_pool.h"

namespace galsim {
namespace {

constexpr std::size_t most_for_direct = 100'000;

// From fast to accurate.
constexpr std::array accuracies{1e-2, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4,
                                1e-4, 3e-5, 1e-5, 1e-6, 1e-7, 1e-8};
constexpr std::array thetas{1.0, 0.8, 0.7, 0.6, 0.5, 0.4, 0.35, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05};

class Tuner {
 public:
  Tuner(const Particles& particles, const TuningJob& job,
        const std::function<void(const Trial&)>& on_trial)
      : particles_(particles), job_(job), on_trial_(on_trial) {
    SolverOptions exact = options(Method::direct);
    if (particles.size() > most_for_direct && suits_every_method(job.physics.law)) {
      exact.method = Method::automatic;
      exact.accuracy = accuracies.back();
    }
    best_.seconds = HUGE_VAL;
    attempt(exact);
  }

  // The error of a chaotic run need not fall with every notch, so none is skipped.
  template <class Values>
  void climb(Method method, std::optional<double> SolverOptions::*knob, const Values& values) {
    for (const double value : values) {
      SolverOptions solver = options(method);
      solver.*knob = value;
      const std::optional<double> difference = attempt(solver);
      if (!difference || *difference <= job_.max_difference) return;
    }
  }

  void try_one_thread() {
    SolverOptions solver = best_.solver;
    solver.threads = 1;
    attempt(solver);
  }

  const Trial& best() const { return best_; }

 private:
  SolverOptions options(Method method) const {
    SolverOptions solver;
    solver.physics = job_.physics;
    solver.method = method;
    solver.threads = job_.threads;
    return solver;
  }

  std::optional<double> attempt(const SolverOptions& solver) {
    constexpr double noise = 1.2;  // one slow moment of the machine should not end a climb
    Simulation simulation(particles_, solver, job_.integrator, job_.dt);
    const Stopwatch watch;
    while (simulation.step() < job_.steps && watch.seconds() < noise * best_.seconds) {
      simulation.advance();
    }
    Trial trial{solver, watch.seconds(), std::nullopt};
    if (simulation.step() == job_.steps) {
      if (!reference_) reference_ = simulation.particles();
      const double difference = compare(*reference_, simulation.particles()).position;
      trial.difference = difference;
      if (difference <= job_.max_difference && trial.seconds < best_.seconds) best_ = trial;
    }
    if (on_trial_) on_trial_(trial);
    return trial.difference;
  }

  const Particles& particles_;
  const TuningJob& job_;
  const std::function<void(const Trial&)>& on_trial_;
  std::optional<Particles> reference_;
  Trial best_;
};

}  // namespace

Trial tune(const Particles& particles, const TuningJob& job,
           const std::function<void(const Trial&)>& on_trial) try {
  if (!(job.max_difference >= 0)) throw Error("the bound on the difference must be 0 or more");
  Tuner tuner(particles, job, on_trial);
  const bool any_method = suits_every_method(job.physics.law);
  if (any_method) tuner.climb(Method::automatic, &SolverOptions::accuracy, accuracies);
  if (particles.softening.empty()) {
    tuner.climb(any_method ? Method::tree : Method::classic, &SolverOptions::theta, thetas);
  }
  if (job.threads == 0 && available_cores() > 1) tuner.try_one_thread();
  return tuner.best();
} catch (const std::bad_alloc&) {
  throw out_of_memory("the trial runs");
}

}  // namespace galsim
