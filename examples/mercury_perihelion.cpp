// The other planets turn Mercury's perihelion by 532" a century, and relativity adds 43" (Park and
// others 2017, AJ 153, 121).
#include <array>
#include <cmath>
#include <cstdio>

#include "galsim.h"

namespace {

using Vector = std::array<double, 3>;

double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// Mercury's, about the Sun.
struct Orbit {
  explicit Orbit(const galsim::Particles& bodies) {
    Vector r{}, v{};
    for (std::size_t k = 0; k < 3; ++k) {
      r[k] = bodies.position[k][1] - bodies.position[k][0];
      v[k] = bodies.velocity[k][1] - bodies.velocity[k][0];
    }
    spin = cross(r, v);
    perihelion = cross(v, spin);
    const double mass = bodies.mass[0] + bodies.mass[1];
    for (std::size_t k = 0; k < 3; ++k) perihelion[k] -= mass * r[k] / std::sqrt(dot(r, r));
  }

  Vector spin{}, perihelion{};  // the angular momentum, and the Laplace-Runge-Lenz vector
};

// Within the orbit's plane, in seconds of arc a century.
double precession(const galsim::Stepping& stepping) {
  const double pi = std::acos(-1.0), centuries = 5;
  galsim::Simulation simulation(galsim::make_solar_system(), {}, stepping);
  const Orbit first(simulation.particles());
  simulation.run_until(centuries * 100 * 2 * pi);
  const Orbit last(simulation.particles());
  const double across = dot(cross(first.perihelion, last.perihelion), first.spin) /
                        std::sqrt(dot(first.spin, first.spin));
  return std::atan2(across, dot(first.perihelion, last.perihelion)) * 180 / pi * 3600 / centuries;
}

}  // namespace

int main() {
  galsim::Stepping stepping;
  const double newton = precession(stepping);
  stepping.forces = {galsim::parse_force("relativity:c=10065.32")};  // in AU, and years over 2 pi
  const double added = precession(stepping) - newton;
  std::printf("the planets: %.1f\" a century; published: 532.3\n", newton);
  std::printf("relativity: %.2f\" a century; published: 42.98\n", added);
  // Those are the rates of today, and these are means over centuries in which the orbits change.
  return std::abs(newton / 532.3 - 1) < 0.01 && std::abs(added / 42.98 - 1) < 0.01 ? 0 : 1;
}
