// Notices a step that has become too short for a run ever to end, and finds the cause.
#pragma once

#include <cstdint>
#include <string>

#include "domain/domain.h"
#include "integrators/stepper.h"

namespace galsim {

// A collision makes an integrator give up by itself. A hard binary does not: its steps stay finite,
// but are too many.
class StallWatch {
 public:
  // `is_shared` if every step moves all the particles.
  StallWatch(const Physics& physics, bool is_shared) : G_(physics.G), is_shared_(is_shared) {}

  // After each step of a run that is to end at `until`.
  bool has_stalled(Domain& domain, const Stepper& stepper, double until);

 private:
  double G_;
  bool is_shared_;
  std::uint64_t steps_ = 0;
  double since_ = 0;
};

// Names the pair with the shortest free-fall time, or a particle in the grip of an external field.
// The particles must be in input order.
std::string explain_underflow(Domain& domain, const Physics& physics, double time);

}  // namespace galsim
