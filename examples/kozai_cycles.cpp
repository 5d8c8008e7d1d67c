// A distant companion makes an inclined planet trade its inclination for eccentricity and back.
// From a circular orbit it reaches e^2 = 1 - 5/3 cos^2 i, at an inclination of 39.2 degrees (Kozai
// 1962, AJ 67, 591; Lidov 1962, Planet. Space Sci. 9, 719).
#include <array>
#include <cmath>
#include <cstdio>

#include "galsim.h"

int main() {
  const double degree = std::acos(-1.0) / 180, tilt = 65 * degree, companion = 25;
  galsim::Particles bodies(3, 3);  // the star, its companion, and a massless planet
  bodies.mass = {1, 1, 0};
  bodies.position[0] = {0, companion, 1};
  bodies.velocity[1] = {0, std::sqrt(2 / companion), 1.02 * std::cos(tilt)};
  bodies.velocity[2] = {0, 0, 1.02 * std::sin(tilt)};  // a little too fast for a circle

  galsim::Simulation simulation(bodies);
  double most_e = 0, tilt_then = 0;
  for (int look = 1; look <= 400; ++look) {
    simulation.run_until(100.0 * look);
    const galsim::Particles& now = simulation.particles();
    const auto from_star = [](const auto& axes) {
      return std::array{axes[0][2] - axes[0][0], axes[1][2] - axes[1][0], axes[2][2] - axes[2][0]};
    };
    const auto [x, y, z] = from_star(now.position);
    const auto [u, v, w] = from_star(now.velocity);
    const double spin = std::hypot(y * w - z * v, z * u - x * w, x * v - y * u);
    const double a = 1 / (2 / std::hypot(x, y, z) - (u * u + v * v + w * w));
    const double e = std::sqrt(1 - spin * spin / a), i = std::acos((x * v - y * u) / spin) / degree;
    if (look % 40 == 0) std::printf("t = %5d: e = %.3f, i = %.1f\n", 100 * look, e, i);
    if (e > most_e) {
      most_e = e;
      tilt_then = i;
    }
  }
  const double expected = std::sqrt(1 - 5 * std::pow(std::cos(tilt), 2) / 3);
  std::printf("largest e: %.3f at i = %.1f; theory: %.3f at 39.2\n", most_e, tilt_then, expected);
  return std::abs(most_e - expected) < 0.01 && std::abs(tilt_then - 39.2) < 1.5 ? 0 : 1;
}
