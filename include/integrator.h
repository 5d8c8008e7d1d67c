// The ways of stepping through time.
#pragma once

#include <optional>
#include <string>

#include "external_field.h"

namespace galsim {

enum class Integrator {
  euler,     // symplectic Euler, kick then drift: first order
  leapfrog,  // kick, drift, kick: second order, for the same one force evaluation a step
  // These choose their own steps.
  block,      // the leapfrog, with steps in powers of two for each particle: for many particles
  radau,      // Gauss-Radau of order 15, on the direct sum: for planets and few bodies
  automatic,  // whichever of those two suits the particles; the leapfrog if a step is given
};

// How particles are moved to a given time.
struct Stepping {
  Integrator integrator = Integrator::automatic;
  // A fixed step; for `block`, the longest. Its sign does not matter. The last before a given time
  // may be shorter.
  std::optional<double> dt;
  // Without that: a step over the time in which a particle's motion changes. Smaller is tighter.
  std::optional<double> accuracy;
  ExternalFields external;
  double start_time = 0;
  bool has_self_gravity = true;  // otherwise the particles feel only the external fields
};

// Under block steps: a length of step, and how many particles took it, on average over time.
struct StepLevel {
  double dt = 0, particles = 0;
};

const char* name_of(Integrator integrator);
// Throws an Error that lists the choices.
Integrator parse_integrator(const std::string& name);

}  // namespace galsim
