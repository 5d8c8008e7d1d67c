// The symplectic Euler method, of first order (Hairer, Lubich and Wanner 2006, Geometric Numerical
// Integration, theorem VI.3.3).
#pragma once

#include "integrators/stepper.h"

namespace galsim {

class SymplecticEuler final : public Stepper {
 public:
  using Stepper::Stepper;

  static void move(System& system, double dt) {
    system.kick(dt);
    system.drift(dt);
  }

 private:
  void advance(System& system, double dt) override { move(system, dt); }
};

}  // namespace galsim
