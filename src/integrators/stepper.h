// The one interface of the integrators. table.h says what each can do.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "integrator.h"
#include "integrators/encounters/contact.h"
#include "integrators/system.h"
#include "solver.h"

namespace galsim {

class SharedRows;

struct StepOptions {
  Physics physics;
  Isa isa = chosen_isa();
  // eta, in dt <= eta * timescale. Each integrator has a default.
  std::optional<double> accuracy;
  std::optional<double> dt;  // a fixed step in place of that; never negative
  // For sets of fewer than `crossover` particles, this is faster than the system's own method.
  ForceMethod* direct_sum = nullptr;
  double crossover = 0;
  // With MPI: the particles of all ranks, and a collective direct sum over them.
  SharedRows* shared = nullptr;
  ForceMethod* shared_direct_sum = nullptr;
  // For an integrator that makes a force method of its own.
  Processor* processor = nullptr;
  SolverOptions solver{};
  ContactRule contacts{};
};

struct StepPrecision {
  bool is_fourth_order = false;  // or else second
  double step_factor = 1;        // on eta
  double energy_scale = 0;       // of which the bound is a share, if that is known
};

// What an integrator needs beside the particles to go on with the same bits.
struct StepperMemory {
  // These two throw an Error if the name is missing.
  double number(const std::string& name) const;
  const std::vector<double>& column(const std::string& name) const;
  double number_or(const std::string& name, double otherwise) const;

  std::map<std::string, double> numbers;
  std::map<std::string, std::vector<double>> columns;  // a value for each particle
};

class Stepper {
 public:
  Stepper(double time, std::uint64_t steps) : time_(time), aim_(time), steps_(steps) {}
  virtual ~Stepper() = default;

  // Steps then lead towards this time, forwards or backwards, and the last ends on it exactly.
  void aim_at(double time) { aim_ = time; }
  bool has_arrived() const { return time_ == aim_ && is_synchronised(); }
  // Throws a StepUnderflow if the step has shrunk to nothing. Any other Error names the step.
  void step(System& system);
  // For an integrator that hands a stretch of its own time to this one. It is advance(), below.
  double step_for_another(System& system, double left) { return advance(system, left); }
  // Those of the latest step, if the integrator's row says that it finds them.
  std::vector<Contact> take_contacts() { return std::exchange(contacts_, {}); }
  // Brings all the particles to one time, near time_reached().
  void synchronise(System& system);
  // Call it after particles were added or removed, which may happen only when synchronised.
  virtual void particles_changed() {}

  // For an integrator whose row says that the energy controls it. Likewise only when synchronised.
  virtual void set_precision(const StepPrecision& /*precision*/) {}

  double time() const { return time_; }
  std::uint64_t steps() const { return steps_; }

  // The next five matter where the particles have steps of their own. All of them are then at
  // time() only now and then. In between, the fastest are at time_reached(), and the rows are in an
  // order of the integrator's until it is asked to restore that of the input.
  virtual bool is_synchronised() const { return true; }
  virtual double time_reached() const { return time(); }
  virtual void restore_input_order() {}
  // Asks a synchronised integrator to be so again, and to return, within this span of time.
  virtual void synchronise_within(double /*span*/) {}
  virtual std::vector<StepLevel> levels() const { return {}; }

  // Between any two steps, in input order. restore() throws an Error if something is missing or out
  // of range.
  virtual void save(StepperMemory& memory) const { memory.numbers["time_excess"] = excess_; }
  virtual void restore(const StepperMemory& memory, System& /*system*/) {
    excess_ = memory.number("time_excess");
  }

 protected:
  double aim() const { return aim_; }
  // Returns dt with the sign of `left`, or all that is left if that is hardly more.
  static double fixed_step(std::optional<double> dt, double left);
  // The time after a step that is not the last.
  virtual double time_after(double taken);
  // For an advance() that takes several steps in one call.
  void count_more_steps(std::uint64_t steps) { steps_ += steps; }
  void report(std::vector<Contact> contacts) { contacts_ = std::move(contacts); }

 private:
  // Takes a step in the direction of `left`, and no longer than that. Returns by how much time()
  // moves on, which is `left` itself for the last step. System::time is time() before the call.
  virtual double advance(System& system, double left) = 0;

  double time_, aim_;
  std::uint64_t steps_;
  double excess_ = 0;  // of time_ over the true sum of the steps
  std::vector<Contact> contacts_;
};

}  // namespace galsim
