// A light body's flyby, which no node of a long step would feel.
#include <gtest/gtest.h>

#include <cmath>

#include "galsim.h"

namespace galsim::test {
namespace {

// The two meet head-on on circular orbits, at the time 3. Until then the tracer stays in its plane,
// so its speed across that is the kick 2 G m / (b u), which then swings with the orbit.
TEST(RadauFlyby, AnAsteroidGivesItsKick) {
  constexpr double impact = 1e-6, meeting = 3;
  for (const double mass : {1e-10, 1e-13, 1e-16}) {
    Particles start(3, 3);
    start.mass = {1, mass, 0};
    const double c = std::cos(meeting), s = std::sin(meeting), tilt = impact;
    start.position = {{{0, c, c}, {0, s, -s}, {0, tilt * c, 0}}};
    start.velocity = {{{0, s, s}, {0, -c, c}, {0, tilt * s, 0}}};
    Simulation simulation(start);
    simulation.run_until(meeting + 0.5);
    const double kick = 2 * mass / (impact * 2);
    EXPECT_NEAR(simulation.particles().velocity[2][2], kick * std::cos(0.5), 0.01 * kick) << mass;
  }
}

}  // namespace
}  // namespace galsim::test
