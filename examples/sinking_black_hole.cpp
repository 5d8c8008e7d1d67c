// A black hole on a circular orbit in a galaxy draws a wake of stars, which drags it towards the
// centre. Its time to sink is compared with Chandrasekhar's formula (1943, ApJ 97, 255), which is
// good to some 30%, since its Coulomb logarithm is only an estimate.
#include <cmath>
#include <cstdio>

#include "galsim.h"

namespace {

const double pi = std::acos(-1.0);
constexpr double hole_mass = 0.02, softening = 0.02;

// Of Hernquist's sphere.
double circular_speed(double r) { return std::sqrt(r) / (1 + r); }
double density(double r) { return 1 / (2 * pi * r * std::pow(1 + r, 3)); }
double dispersion(double r) {
  return std::sqrt(r * std::pow(1 + r, 3) * std::log1p(1 / r) -
                   r / (1 + r) * (25 + r * (52 + r * (42 + 12 * r))) / 12);
}

// The drag on the hole, over its mass (Binney and Tremaine 2008, equation 8.7).
double drag(double r) {
  const double v = circular_speed(r), x = v / (std::sqrt(2) * dispersion(r));
  const double slower = std::erf(x) - 2 * x / std::sqrt(pi) * std::exp(-x * x);
  const double coulomb_logarithm = std::log(r / std::fmax(softening, hole_mass / (v * v)));
  return 4 * pi * hole_mass * density(r) * slower * coulomb_logarithm / (v * v);
}

double spin_at(double r) { return r * circular_speed(r); }

double time_to_sink(double from, double to) {
  constexpr int pieces = 100;
  const double dr = (from - to) / pieces;
  double time = 0;
  for (int k = 0; k < pieces; ++k) {
    const double r = to + (k + 0.5) * dr;
    time += (spin_at(r + dr / 2) - spin_at(r - dr / 2)) / (r * drag(r));
  }
  return time;
}

}  // namespace

int main() {
  constexpr double from = 2, to = 1;
  galsim::Particles galaxy = galsim::make_hernquist(3, 6000, /*seed=*/1);
  // The hole takes the place of star 0.
  galaxy.mass[0] = hole_mass;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    galaxy.position[axis][0] = axis == 0 ? from : 0;
    galaxy.velocity[axis][0] = axis == 1 ? circular_speed(from) : 0;
  }
  // So that the two together stay where they are.
  for (double& vy : galaxy.velocity[1]) vy -= hole_mass * circular_speed(from);

  galsim::SolverOptions options;
  options.physics.softening = softening;
  options.accuracy = 1e-2;
  galsim::Simulation simulation(galaxy, options);
  const double expected = time_to_sink(from, to);
  double time = 0, spin = spin_at(from);
  while (spin > spin_at(to) && time < 2 * expected) {
    simulation.run_until(time += 1);
    const auto& [x, y, z] = simulation.particles().position;
    const auto& [vx, vy, vz] = simulation.particles().velocity;
    spin = x[0] * vy[0] - y[0] * vx[0];
    std::printf("t = %2.0f: r = %.2f, angular momentum %.3f\n", time, std::hypot(x[0], y[0], z[0]),
                spin);
  }
  std::printf("from r = %g to %g in a time of %.0f; theory: %.0f\n", from, to, time, expected);
  return std::abs(time / expected - 1) < 0.3 ? 0 : 1;
}
