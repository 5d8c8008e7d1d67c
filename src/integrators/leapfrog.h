// The leapfrog, or Störmer-Verlet method, of second order (Hairer, Lubich and Wanner 2003, Acta
// Numerica 12, 399, section 1).
#pragma once

#include "integrators/stepper.h"

namespace galsim {

class Leapfrog final : public Stepper {
 public:
  using Stepper::Stepper;

  // The closing kick's forces also serve the next opening kick. The two are not merged into one,
  // since that would round differently after a restart.
  static void move(System& system, double dt) {
    system.kick(dt / 2);
    system.drift(dt);
    system.kick(dt / 2);
  }

 private:
  void advance(System& system, double dt) override { move(system, dt); }
};

}  // namespace galsim
