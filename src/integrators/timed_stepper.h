// Integrators that go to a given time, in as many steps as that takes.
#pragma once

#include <cmath>
#include <exception>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "integrator.h"
#include "integrators/stepper.h"

namespace galsim {

class SharedRows;

struct StepOptions {
  Physics physics;
  Isa isa = chosen_isa();
  // The length of a step, over the time in which the motion changes; each integrator has a default.
  std::optional<double> accuracy;
  std::optional<double> dt;  // positive; a fixed step in place of that
  // For fewer of the particles than `crossover`, whichever method serves them all.
  ForceMethod* direct_sum = nullptr;
  double crossover = 0;
  // If the particles lie on several ranks: those, and the direct sum over all of them.
  SharedRows* shared = nullptr;
  ForceMethod* shared_direct_sum = nullptr;
};

// What an integrator needs beside the particles to go on with the same bits.
struct StepperMemory {
  std::map<std::string, double> numbers;
  std::map<std::string, std::vector<double>> columns;  // a value for each particle
};

class TimedStepper : public Stepper {
 public:
  TimedStepper(double time, std::uint64_t steps) : Stepper({0, steps}), time_(time), aim_(time) {}

  // Steps then lead to this time, forwards or backwards, and the last ends on it exactly.
  void aim_at(double time) { aim_ = time; }
  bool has_arrived() const { return time_ == aim_ && is_synchronised(); }
  double time() const override { return time_; }

  // Whether all the particles' positions and velocities are of time().
  virtual bool is_synchronised() const { return true; }
  // Otherwise the fastest have come this far, and the particles are in an order of the stepper's,
  // until it is asked for the input's.
  virtual double time_reached() const { return time(); }
  virtual void restore_input_order() {}
  // Where the particles have steps of their own: over the latest of the longest steps.
  virtual std::vector<StepLevel> levels() const { return {}; }

  // Between any two steps, in input order. restore() throws an Error if something is missing or out
  // of range.
  virtual void save(StepperMemory& memory) const { memory.numbers["time_excess"] = excess_; }
  virtual void restore(const StepperMemory& memory, System& /*system*/) {
    excess_ = number_in(memory, "time_excess");
  }

 protected:
  // Takes a step in the direction of `left`, and no longer than that. Returns its length, which is
  // `left` itself for the last. System::time is time() before the call, and is set after it.
  virtual double advance_within(System& system, double left) = 0;

  // `dt` in the direction of `left`; or all that is left, if that is hardly more.
  static double fixed_step(std::optional<double> dt, double left) {
    constexpr double sliver = 1e-6;
    return dt && std::abs(left) > *dt * (1 + sliver) ? std::copysign(*dt, left) : left;
  }

  static double number_in(const StepperMemory& memory, const std::string& name) {
    if (memory.numbers.count(name) == 0) throw Error("the integrator's " + name + " is missing");
    return memory.numbers.at(name);
  }
  static const std::vector<double>& column_in(const StepperMemory& memory,
                                              const std::string& name) {
    if (memory.columns.count(name) == 0) throw Error("the integrator's " + name + " is missing");
    return memory.columns.at(name);
  }

 private:
  // The time is a compensated sum (Kahan 1965), since a run may have billions of steps.
  void advance(System& system, double /*dt*/) final {
    const double left = (aim_ - time_) + excess_;
    system.time = time_;
    const double taken = advance_within(system, left);
    const double added = taken - excess_, sum = time_ + added;
    excess_ = taken == left ? 0 : (sum - time_) - added;
    system.time = time_ = taken == left ? aim_ : sum;
  }

  double time_, aim_;
  double excess_ = 0;  // of time_ over the true sum of the steps
};

// Thrown where the step has shrunk to nothing. The particles and the stepper are then as they were
// after the last whole step, so a checkpoint can be written.
struct StepCollapse : std::exception {};

}  // namespace galsim
