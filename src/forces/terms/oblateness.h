// The zonal harmonics J2 and J4 of the primary's gravity (Murray and Dermott 1999, Solar System
// Dynamics, chapter 6). With R its equatorial radius, k its spin axis, u = r / |r| and s = k . u,
// the harmonic of degree n has the potential and the acceleration
//
//   phi = mu / r J_n (R / r)^n P_n(s),   a = mu / r^2 J_n (R / r)^n (P'_{n+1}(s) u - P'_n(s) k),
//
// where P_n is Legendre's polynomial. The primary takes the opposite force. Its axis is fixed, so
// only the angular momentum along that axis is conserved.
#pragma once

#include "forces/terms/orbital_term.h"

namespace galsim {

class Oblateness final : public OrbitalTerm {
 public:
  explicit Oblateness(const Described& given)
      : OrbitalTerm(given),
        J2_(given.values[0]),
        radius_(given.values[1]),
        J4_(given.values[2]),
        axis_(spin_axis(given)) {}

  Traits traits() const override {
    Traits traits = OrbitalTerm::traits();
    traits.depends_on_velocity = false;
    traits.has_energy = true;
    return traits;
  }

  void check_start(const MovingBodies& bodies, double time, double G) const override {
    OrbitalTerm::check_start(bodies, time, G);
    if (bodies.dim == 3 || axis_[2] == 0 || (axis_[0] == 0 && axis_[1] == 0)) return;
    throw Error(
        "the force oblateness needs 3D particles for a tilted axis, which pulls them out of their "
        "plane");
  }

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    accelerate<Recoil::on_primary>(bodies, G, field, [&](const RelativeOrbit& orbit) {
      const auto [inverse_r, s, second, fourth] = harmonics_at(orbit);
      const double s2 = s * s, gravity = orbit.mu * inverse_r * inverse_r;
      const double outwards =
          second * (15 * s2 - 3) / 2 + fourth * ((315 * s2 - 210) * s2 + 15) / 8;
      const double southwards = s * (second * 3 + fourth * (35 * s2 - 15) / 2);
      return combination(gravity * outwards * inverse_r, orbit.x, -gravity * southwards, axis_);
    });
  }

  double energy(const MovingBodies& bodies, double /*time*/, double G) const override {
    return total_energy(bodies, G, [&](const RelativeOrbit& orbit) {
      const auto [inverse_r, s, second, fourth] = harmonics_at(orbit);
      const double s2 = s * s;
      return orbit.mu * inverse_r *
             (second * (3 * s2 - 1) / 2 + fourth * ((35 * s2 - 30) * s2 + 3) / 8);
    });
  }

 private:
  struct Harmonics {
    double inverse_r, sine_of_latitude;
    double second, fourth;  // J_n (R / r)^n
  };

  Harmonics harmonics_at(const RelativeOrbit& orbit) const {
    const double inverse_r = 1 / orbit.r, ratio = radius_ * inverse_r, ratio2 = ratio * ratio;
    return {inverse_r, dot(axis_, orbit.x) * inverse_r, J2_ * ratio2, J4_ * ratio2 * ratio2};
  }

  static Vector3 spin_axis(const Described& given) {
    const auto x = given.find("spin_x"), y = given.find("spin_y"), z = given.find("spin_z");
    if (!x && !y && !z) return {0, 0, 1};
    const Vector3 spin{x.value_or(0), y.value_or(0), z.value_or(0)};
    const double length = std::hypot(spin[0], spin[1], spin[2]);
    if (length > 0) return {spin[0] / length, spin[1] / length, spin[2] / length};
    throw Error("the force oblateness needs one of spin_x, spin_y and spin_z to be other than 0");
  }

  double J2_, radius_, J4_;
  Vector3 axis_;
};

}  // namespace galsim
