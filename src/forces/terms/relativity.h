// The first post-Newtonian correction to the gravity of the primary, in harmonic coordinates
// (Anderson, Esposito, Martin, Thornton and Muhleman 1975, ApJ 200, 221). With r and v relative to
// that body, and mu = G M,
//
//   a = mu / (c^2 r^3) ((4 mu / r - v^2) r + 4 (r . v) v).
//
// Terms of the order of a planet's mass over the star's are left out. The star takes the opposite
// force, so momentum is conserved.
#pragma once

#include "forces/terms/orbital_term.h"

namespace galsim {

class Relativity final : public OrbitalTerm {
 public:
  explicit Relativity(const Described& given)
      : OrbitalTerm(given), c2_(given.values[0] * given.values[0]) {}

  Traits traits() const override {
    Traits traits = OrbitalTerm::traits();
    traits.has_energy = true;
    return traits;
  }

  // Where no particle has a mass there is no gravity to correct, and that is no mistake.
  void check_start(const MovingBodies& bodies, double /*time*/, double /*G*/) const override {
    orbits().require_ids(bodies);
  }

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    accelerate<Recoil::on_primary>(bodies, G, field, [&](const RelativeOrbit& orbit) {
      const auto& [x, v, r, mu] = orbit;
      const double scale = mu / (c2_ * r * r * r);
      const Vector3 a = combination(4 * mu / r - dot(v, v), x, 4 * dot(x, v), v);
      return Vector3{scale * a[0], scale * a[1], scale * a[2]};
    });
  }

  // The post-Newtonian part of the conserved energy of a light body around a heavy one.
  double energy(const MovingBodies& bodies, double /*time*/, double G) const override {
    const auto times_c2 = [](const RelativeOrbit& orbit) {
      const double depth = orbit.mu / orbit.r, v2 = dot(orbit.v, orbit.v);
      return 3 * v2 * v2 / 8 + 3 * depth * v2 / 2 + depth * depth / 2;
    };
    return total_energy(bodies, G, times_c2) / c2_;
  }

 private:
  double c2_;
};

}  // namespace galsim
