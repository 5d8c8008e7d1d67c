#include "integrators/stepper.h"

namespace galsim {

double StepperMemory::number(const std::string& name) const {
  if (numbers.count(name) == 0) throw Error("the integrator's " + name + " is missing");
  return numbers.at(name);
}

const std::vector<double>& StepperMemory::column(const std::string& name) const {
  if (columns.count(name) == 0) throw Error("the integrator's " + name + " is missing");
  return columns.at(name);
}

double StepperMemory::number_or(const std::string& name, double otherwise) const {
  return numbers.count(name) > 0 ? numbers.at(name) : otherwise;
}

void Stepper::step(System& system) try {
  const double left = (aim_ - time_) + excess_;
  system.time = time_;
  const double taken = advance(system, left);
  if (taken == left) excess_ = 0;
  system.time = time_ = taken == left ? aim_ : time_after(taken);
  ++steps_;
} catch (const StepUnderflow&) {
  throw;
} catch (const Error& error) {
  throw in_step(steps_ + 1, error);
}

void Stepper::synchronise(System& system) {
  aim_at(time_reached());
  while (!is_synchronised()) step(system);
}

double Stepper::fixed_step(std::optional<double> dt, double left) {
  constexpr double sliver = 1e-6;
  return dt && std::abs(left) > *dt * (1 + sliver) ? std::copysign(*dt, left) : left;
}

// The time is a compensated sum (Kahan 1965), since a run may have billions of steps.
double Stepper::time_after(double taken) {
  const double added = taken - excess_, sum = time_ + added;
  excess_ = (sum - time_) - added;
  return sum;
}

}  // namespace galsim
