// The ways of stepping through time.
#pragma once

#include <optional>
#include <string>

#include "events.h"
#include "external_field.h"
#include "force_term.h"
#include "galsim_error.h"

namespace galsim {

enum class Integrator {
  euler,     // symplectic Euler, kick then drift: first order
  leapfrog,  // kick, drift, kick: second order, for the same one force evaluation a step
  // These choose their own steps.
  block,      // steps in powers of two for each particle: for many particles, and for tracers
  radau,      // Gauss-Radau of order 15, on the direct sum: for planets and few bodies
  wh,         // Wisdom and Holman's map, exact in encounters: for bodies around a dominant mass
  cluster,    // regularised groups, neighbours' own steps and one for the rest: for star clusters
  automatic,  // whichever of those four suits the particles; the leapfrog if a step is given
};

constexpr double default_energy_error = 1e-3;

// How particles are moved, and what acts on them beside their own gravity.
struct Stepping {
  Integrator integrator = Integrator::automatic;
  // A fixed step; for `block` and `cluster`, the longest. The last step before a given time may be
  // shorter. The sign matters only where steps are counted.
  std::optional<double> dt{};
  // The time-step parameter eta: a chosen step is eta times the shortest timescale of the motion.
  std::optional<double> step_accuracy{};
  // A checkpoint keeps the fields and forces that have a description. The others are null when it
  // is read, and must be set again.
  ExternalFields external{};
  ForceTerms forces{};
  Events events{};
  double start_time = 0;
  bool has_self_gravity = true;  // otherwise the particles feel only the fields and forces above
  // Where steps are chosen, the bound on Drift::energy through the whole run, from 1e-10 to 1.
  // Under `cluster` it holds for each crossing time, and is 1e-4 by default.
  std::optional<double> energy_error{};
};

// Under block steps: a length of step, and how many particles took it, on average over time.
struct StepLevel {
  double dt = 0, particles = 0;
};

// The step has shrunk towards zero, as in a collision. The particles are as they were after the
// last whole step, so a checkpoint can be written.
class StepUnderflow : public Error {
 public:
  explicit StepUnderflow(const std::string& message = "the step shrinks towards zero",
                         std::vector<std::int64_t> culprits = {})
      : Error(message), ids(std::move(culprits)) {}

  std::vector<std::int64_t> ids;  // of the pair or the particle that the message names
};

// No tightening keeps the energy within its bound. The particles are as they were at the last check
// that passed, so a checkpoint can be written.
class EnergyErrorExceeded : public Error {
 public:
  using Error::Error;
};

const char* name_of(Integrator integrator);
// Throws an Error that lists the choices.
Integrator parse_integrator(const std::string& name);

}  // namespace galsim
