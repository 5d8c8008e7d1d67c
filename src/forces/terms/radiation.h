// The pressure of the primary's light, with Poynting-Robertson drag (Burns, Lamy and Soter 1979,
// Icarus 40, 1). With beta the ratio of that pressure's force to gravity, and u = r / |r|,
//
//   a = beta mu / r^2 ((1 - u . v / c) u - v / c).
#pragma once

#include "forces/terms/orbital_term.h"

namespace galsim {

class Radiation final : public OrbitalTerm {
 public:
  explicit Radiation(const Described& given)
      : OrbitalTerm(given), beta_(given.values[0]), inverse_c_(1 / given.values[1]) {}

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    accelerate<Recoil::none>(bodies, G, field, [&](const RelativeOrbit& orbit) {
      const auto& [x, v, r, mu] = orbit;
      const double inverse_r = 1 / r, pressure = beta_ * mu * inverse_r * inverse_r;
      const double doppler = 1 - dot(x, v) * inverse_r * inverse_c_;
      return combination(pressure * doppler * inverse_r, x, -pressure * inverse_c_, v);
    });
  }

 private:
  double beta_, inverse_c_;
};

}  // namespace galsim
