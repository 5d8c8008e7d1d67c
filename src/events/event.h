// What every event is: a rule that looks at the particles between steps, and picks some to remove.
#pragma once

#include <cmath>
#include <string>

#include "domain/domain.h"
#include "integrator.h"

namespace galsim {

// The particles, all at one time.
struct Scene {
  Domain& domain;
  const Stepping& stepping;
  double G;          // the gravitational constant, even when self-gravity is off
  double direction;  // of time in this run: 1 or -1
};

// Every rank makes the same calls.
class Event {
 public:
  virtual ~Event() = default;

  // The text from which parse_event() makes the same event.
  virtual std::string description() const = 0;
  // This rank's rows.
  virtual Rows rows_to_remove(const Scene& scene) const = 0;
  // Block steps bring the particles to one time only now and then. This is how soon they must.
  virtual double time_to_next_look(const Scene& /*scene*/) const { return HUGE_VAL; }
};

}  // namespace galsim
