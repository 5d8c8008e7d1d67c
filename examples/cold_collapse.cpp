// A uniform sphere at rest falls in on itself and stays uniform, as a closed universe does. Its
// size follows a cycloid: r = (1 + cos u) / 2 at t = (u + sin u) / sqrt(8 G M / R^3).
#include <array>
#include <cmath>
#include <cstdio>

#include "galsim.h"

namespace {

// The points of a lattice within a sphere of mass 1 and radius 1.
galsim::Particles uniform_sphere(int across) {
  galsim::Particles sphere;
  for (int cell = 0; cell < across * across * across; ++cell) {
    const auto at = [across](int k) { return (2.0 * (k % across) + 1) / across - 1; };
    const std::array point{at(cell), at(cell / across), at(cell / across / across)};
    if (std::hypot(point[0], point[1], point[2]) > 1) continue;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      sphere.position[axis].push_back(point[axis]);
      sphere.velocity[axis].push_back(0);
    }
    sphere.mass.push_back(std::pow(2.0 / across, 3) * 3 / (4 * std::acos(-1.0)));
  }
  return sphere;
}

// A uniform sphere has no densest point, so the centre is given.
double half_mass_radius(const galsim::Particles& stars) {
  return galsim::lagrangian_radii(stars, {0.5}, {std::array{0.0, 0.0, 0.0}})[0];
}

}  // namespace

int main() {
  galsim::SolverOptions options;
  options.physics.softening = 0.005;
  galsim::Simulation simulation(uniform_sphere(24), options);
  const double start = half_mass_radius(simulation.particles());

  bool agrees = true;
  for (const double u : {0.5, 1.0, 1.5, 2.0}) {
    const double time = (u + std::sin(u)) / std::sqrt(8), expected = (1 + std::cos(u)) / 2;
    simulation.run_until(time);
    const double size = half_mass_radius(simulation.particles()) / start;
    std::printf("t = %.3f: size %.4f; theory: %.4f\n", time, size, expected);
    agrees = agrees && std::abs(size - expected) < 0.005;
  }
  return agrees ? 0 : 1;
}
