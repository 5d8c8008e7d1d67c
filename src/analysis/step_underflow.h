// Notices a step that has become very short for the length of a run, and finds the cause.
#pragma once

#include <cstdint>
#include <string>

#include "domain/domain.h"
#include "integrators/stepper.h"

namespace galsim {

// What a run still needs at its present pace.
struct Stall {
  double steps_left, seconds_left;
};

// A collision makes an integrator give up by itself. A hard binary does not: its steps stay finite,
// but are very many.
class StallWatch {
 public:
  // `is_shared` if every step moves all the particles.
  StallWatch(const Physics& physics, bool is_shared) : G_(physics.G), is_shared_(is_shared) {}

  // Before each step of a run that is to end at `until`.
  std::optional<Stall> look(Domain& domain, const Stepper& stepper, double until);

 private:
  double G_;
  bool is_shared_;
  std::uint64_t looks_ = 0, first_step_ = 0;
  double since_ = 0;
  Stopwatch watch_;
};

struct UnderflowCause {
  StepUnderflow error_at(double time) const;

  std::string situation;  // such as "particles 1 and 2 are 0.1 apart"
  std::vector<std::int64_t> ids;
  std::optional<std::pair<std::uint32_t, std::uint32_t>> pair;  // rows, on their own rank
  double free_fall_time = HUGE_VAL;                             // of that pair
};

UnderflowCause blame_pair(Domain& domain, std::size_t first, std::size_t second);

// Finds the pair with the shortest free-fall time, or a particle in the grip of an external field.
// The particles must be in input order.
UnderflowCause explain_underflow(Domain& domain, const Physics& physics);

}  // namespace galsim
