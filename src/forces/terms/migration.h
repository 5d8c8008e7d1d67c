// Migration through a disc in the plane z = 0 of the primary, with damping of the eccentricity and
// the inclination (Papaloizou and Larwood 2000, MNRAS 315, 823):
//
//   a = -v / (2 tau_a) - 2 (r . v) r / (r^2 tau_e) - 2 v_z (0, 0, 1) / tau_inc.
//
// Their migration time is that of the angular momentum, which is 2 tau_a. Averaged over an orbit,
// the first term gives da/dt = -a / tau_a at any e and i, and changes neither. The others give
// de/dt = -e / tau_e and di/dt = -i / tau_inc for small e and i. They take energy too, so they add
// -2 a (e^2 / tau_e + i^2 / tau_inc) to da/dt.
#pragma once

#include "forces/terms/orbital_term.h"

namespace galsim {

class Migration final : public OrbitalTerm {
 public:
  explicit Migration(const Described& given)
      : OrbitalTerm(given),
        a_rate_(rate_of(given.find("tau_a"))),
        e_rate_(rate_of(given.find("tau_e"))),
        inc_rate_(rate_of(given.find("tau_inc"))) {
    if (a_rate_ != 0 || e_rate_ != 0 || inc_rate_ != 0) return;
    throw Error("the force migration needs at least one of tau_a, tau_e and tau_inc");
  }

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    accelerate<Recoil::none>(bodies, G, field, [&](const RelativeOrbit& orbit) {
      const Vector3 &x = orbit.x, &v = orbit.v;
      const double radial = -2 * e_rate_ * dot(x, v) / dot(x, x);
      Vector3 a = combination(-a_rate_ / 2, v, radial, x);
      a[2] -= 2 * inc_rate_ * v[2];
      return a;
    });
  }

 private:
  static double rate_of(std::optional<double> time) { return time ? 1 / *time : 0; }

  double a_rate_, e_rate_, inc_rate_;
};

}  // namespace galsim
