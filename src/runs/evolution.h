// Particles with their forces and their integrator: what a Simulation and a run have in common.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "analysis/collapse.h"
#include "domain/job.h"
#include "integrators/timed_stepper.h"

namespace galsim {

// The step has shrunk towards zero. The particles are as after the last whole step.
class Collapse : public Error {
 public:
  using Error::Error;
};

class Evolution {
 public:
  // It starts after `steps` steps. With `counts_steps`, the time is their number times dt.
  Evolution(Domain& domain, ParticleReader& input, const SolverOptions& solver,
            const Stepping& stepping, std::uint64_t steps = 0, bool counts_steps = false);

  Job& job() { return job_; }
  // Among the particles. Without self-gravity its G is 0.
  const Physics& physics() const { return physics_; }
  Integrator integrator() const { return integrator_; }
  // A warning about the integrator that `auto` chose, or nothing.
  const std::string& doubt() const { return doubt_; }
  bool chooses_steps() const { return stall_watch_.has_value(); }
  std::uint64_t steps() const { return stepper_->steps(); }
  double time() const { return timed_ ? timed_->time() : start_time_ + stepper_->time(); }
  // Null if it counts steps.
  TimedStepper* timed() { return timed_; }

  // Steps while go_on(), which must aim the stepper. Throws a Collapse if `until` is out of reach.
  template <class GoOn>
  void integrate(double until, const GoOn& go_on) {
    try {
      job_.integrate(*stepper_, [&] {
        if (stall_watch_ && stall_watch_->has_stalled(job_, *timed_, until)) {
          throw StepCollapse();
        }
        follow_time();
        return go_on();
      });
    } catch (const StepCollapse&) {
      timed_->restore_input_order();
      throw Collapse(explain_collapse(job_, physics_, timed_->time_reached()));
    }
  }

 private:
  void choose(const Stepping& stepping, const SolverOptions& solver, const Bodies& bodies);
  void make_timed(const Stepping& stepping, const SolverOptions& solver, std::uint64_t steps);
  void follow_time();

  Physics physics_;
  double start_time_;
  Integrator integrator_;
  std::string doubt_;
  Job job_;
  std::unique_ptr<ForceMethod> direct_sum_, shared_direct_sum_;
  std::unique_ptr<Stepper> stepper_;
  TimedStepper* timed_ = nullptr;
  std::optional<StallWatch> stall_watch_;
  bool may_vary_in_time_ = false;  // the external fields
};

}  // namespace galsim
