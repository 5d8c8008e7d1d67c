// Burrau's problem: masses 3, 4 and 5 fall from rest at the corners of a 3-4-5 triangle. After many
// close passages the lightest is thrown out, and leaves the others in a binary of eccentricity 0.99
// (Szebehely and Peters 1967, AJ 72, 876). Any error grows a hundred million times on the way.
#include <cmath>
#include <cstdio>

#include "galsim.h"

int main() {
  galsim::Particles bodies(/*dimensions=*/2, /*count=*/3);
  bodies.mass = {3, 4, 5};
  bodies.position[0] = {1, -2, 1};
  bodies.position[1] = {3, -1, -1};

  galsim::Simulation simulation(bodies);
  simulation.run_until(70);

  const auto& [x, y, z] = simulation.particles().position;
  const auto& [vx, vy, vz] = simulation.particles().velocity;
  const double distance = std::hypot(x[0], y[0]);
  const double dx = x[2] - x[1], dy = y[2] - y[1], du = vx[2] - vx[1], dv = vy[2] - vy[1];
  const double mass = 4 + 5, spin = dx * dv - dy * du;
  const double a = 1 / (2 / std::hypot(dx, dy) - (du * du + dv * dv) / mass);
  const double e = std::sqrt(1 - spin * spin / (mass * a));
  std::printf("the lightest body is at (%.2f, %.2f)\n", x[0], y[0]);
  std::printf("the others have a = %.3f and e = %.4f; published: 0.55 and 0.99\n", a, e);
  return distance > 20 && std::abs(a - 0.55) < 0.005 && std::abs(e - 0.99) < 0.005 ? 0 : 1;
}
