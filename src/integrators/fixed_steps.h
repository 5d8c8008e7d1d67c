// Takes an integrator with a fixed step to a given time.
#pragma once

#include "integrators/timed_stepper.h"

namespace galsim {

template <class Scheme>
class FixedSteps final : public TimedStepper {
 public:
  FixedSteps(double time, std::uint64_t steps, const StepOptions& options)
      : TimedStepper(time, steps), dt_(options.dt.value_or(0)) {}

 private:
  double advance_within(System& system, double left) override {
    const double taken = fixed_step(dt_, left);
    // What is left of a whole number of steps differs from one only by rounding.
    const bool is_whole = std::abs(std::abs(taken) - dt_) <= 1e-9 * dt_;
    Scheme::move(system, is_whole ? std::copysign(dt_, left) : taken);
    return taken;
  }

  double dt_;
};

}  // namespace galsim
