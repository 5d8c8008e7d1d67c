// A domain's particles, made ready for forces: with threads, a method, and a System of them all.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "domain/domain.h"
#include "integrators/stepper.h"
#include "parallel/stopwatch.h"
#include "solver.h"

namespace galsim {

class Job {
 public:
  // Checks the options and loads the domain. Without `with_motion`, only forces can be asked for.
  // If needs_direct_sum(the loaded particles), that is the method.
  Job(Domain& domain, ParticleReader& input, const SolverOptions& given, bool with_motion,
      const std::function<bool(const Bodies&)>& needs_direct_sum = {});
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  Domain& domain() { return domain_; }
  Ranks& ranks() { return domain_.ranks(); }
  System& system() { return *system_; }
  Processor& processor() { return *processor_; }
  Method method() const { return method_; }

  // Throws an Error that names a particle so far out that the others' forces are lost. The
  // particles must be in the order that the domain knows.
  void require_resolved();

  // The time loop, timed.
  template <class GoOn>
  void integrate(Stepper& stepper, const GoOn& go_on) {
    std::optional<Stopwatch> step;
    double forces_before = 0;
    galsim::integrate(*system_, stepper, [&] {
      if (step) seconds_moving_ += step->seconds() - (seconds_in_forces_ - forces_before);
      if (!go_on()) return false;
      forces_before = seconds_in_forces_;
      step.emplace();
      return true;
    });
  }
  double seconds_in_forces() const { return seconds_in_forces_; }
  double seconds_moving() const { return seconds_moving_; }

 private:
  Domain& domain_;
  double softening_;
  Method method_ = Method::automatic;
  std::unique_ptr<Processor> processor_;
  std::unique_ptr<ForceMethod> self_gravity_;
  std::unique_ptr<System> system_;
  double seconds_in_forces_ = 0, seconds_moving_ = 0;
};

}  // namespace galsim
