// What an event looks at: the particles, all at one time.
#pragma once

#include "domain/domain.h"
#include "integrator.h"

namespace galsim {

struct Scene {
  Domain& domain;
  const Stepping& stepping;
  double G;          // the gravitational constant, even when self-gravity is off
  double direction;  // of time in this run: 1 or -1
  double softening;  // of the particles that have none of their own
};

}  // namespace galsim
