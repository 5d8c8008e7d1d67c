// Gas drag that is linear in the speed through the gas, as in Epstein's and Stokes's laws (Adachi,
// Hayashi and Nakazawa 1976, Prog. Theor. Phys. 56, 1756; Weidenschilling 1977, MNRAS 180, 57):
//
//   a = -(v - v_gas) / stopping_time,   v_gas = kepler_fraction sqrt(mu / r^3) (-y, x, 0).
//
// The gas moves with the primary, and turns anticlockwise about the z axis through it. With a
// fraction of 1, its rotation alone balances the primary's pull towards that axis.
#pragma once

#include "forces/terms/orbital_term.h"

namespace galsim {

class Drag final : public OrbitalTerm {
 public:
  explicit Drag(const Described& given)
      : OrbitalTerm(given), rate_(1 / given.values[0]), kepler_fraction_(given.values[1]) {}

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    accelerate<Recoil::none>(bodies, G, field, [&](const RelativeOrbit& orbit) {
      const auto& [x, v, r, mu] = orbit;
      const double omega =
          kepler_fraction_ != 0 ? kepler_fraction_ * std::sqrt(mu / (r * r * r)) : 0;
      return combination(-rate_, v, rate_ * omega, {-x[1], x[0], 0});
    });
  }

 private:
  double rate_, kepler_fraction_;
};

}  // namespace galsim
