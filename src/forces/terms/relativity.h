// The first post-Newtonian correction to the gravity of the heaviest body, in harmonic coordinates
// (Anderson, Esposito, Martin, Thornton and Muhleman 1975, ApJ 200, 221). With r and v relative to
// that body, and mu = G M,
//
//   a = mu / (c^2 r^3) ((4 mu / r - v^2) r + 4 (r . v) v).
//
// Terms of the order of a planet's mass over the star's are left out. The star takes the opposite
// force, so momentum is conserved.
#pragma once

#include <algorithm>
#include <cmath>

#include "forces/terms/built_in_term.h"

namespace galsim {

class Relativity final : public BuiltInTerm {
 public:
  explicit Relativity(const Described& given)
      : BuiltInTerm(given), c2_(given.values[0] * given.values[0]) {}

  Traits traits() const override {
    Traits traits;
    traits.depends_on_time = false;
    traits.has_energy = true;
    return traits;
  }

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double G,
                         const Field& field) const override {
    for_orbits(bodies, G, [&](std::size_t star, std::size_t i, const Orbit& orbit) {
      const auto& [x, v, mu, r, v2, r_dot_v] = orbit;
      const double scale = mu / (c2_ * r * r * r), recoil = bodies.mass[i] / bodies.mass[star];
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
        const double a = scale * ((4 * mu / r - v2) * x[axis] + 4 * r_dot_v * v[axis]);
        field.acceleration[axis][i] += a;
        field.acceleration[axis][star] -= recoil * a;
      }
    });
  }

  // The post-Newtonian part of the conserved energy of a light body around a heavy one.
  double energy(const MovingBodies& bodies, double /*time*/, double G) const override {
    double sum = 0;
    for_orbits(bodies, G, [&](std::size_t /*star*/, std::size_t i, const Orbit& orbit) {
      const double depth = orbit.mu / orbit.r, v2 = orbit.v2;
      sum += bodies.mass[i] * (3 * v2 * v2 / 8 + 3 * depth * v2 / 2 + depth * depth / 2);
    });
    return sum / c2_;
  }

 private:
  struct Orbit {
    std::array<double, 3> x, v;
    double mu, r, v2, r_dot_v;
  };

  // Calls use(the heaviest body, another body, the orbit of that one around it).
  template <class Use>
  static void for_orbits(const MovingBodies& bodies, double G, const Use& use) {
    const double* const heaviest = std::max_element(bodies.mass, bodies.mass + bodies.count);
    const auto star = static_cast<std::size_t>(heaviest - bodies.mass);
    for (std::size_t i = 0; i<bodies.count&& * heaviest> 0; ++i) {
      Orbit orbit{{}, {}, G * *heaviest, 0, 0, 0};
      double r2 = 0;
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
        const double x = orbit.x[axis] = bodies.position[axis][i] - bodies.position[axis][star];
        const double v = orbit.v[axis] = bodies.velocity[axis][i] - bodies.velocity[axis][star];
        r2 += x * x;
        orbit.v2 += v * v;
        orbit.r_dot_v += x * v;
      }
      orbit.r = std::sqrt(r2);
      if (r2 > 0) use(star, i, orbit);
    }
  }

  double c2_;
};

}  // namespace galsim
