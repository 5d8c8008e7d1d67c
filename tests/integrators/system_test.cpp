// Kicks, drifts, and forces beside self-gravity.
#include <gmock/gmock.h>

#include <cmath>

#include "forces/direct/direct_sum.h"
#include "integrators/fixed_steps.h"

namespace galsim::test {
namespace {

// a = -x
class Spring final : public ForceTerm {
  Traits traits() const override { return {false, false, false, true}; }

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double /*G*/,
                         const Field& field) const override {
    for (std::size_t i = 0; i < bodies.count; ++i)
      field.acceleration[0][i] -= bodies.position[0][i];
  }

  double energy(const MovingBodies& bodies, double /*time*/, double /*G*/) const override {
    double energy = 0;
    for (std::size_t i = 0; i < bodies.count; ++i) {
      energy += bodies.mass[i] * bodies.position[0][i] * bodies.position[0][i] / 2;
    }
    return energy;
  }
};

class Pair : public testing::Test {
 protected:
  Pair() {
    particles.mass = {1, 3};
    particles.position[0] = {0, 2};
  }

  Particles particles{2, 2};
  Processor processor{1};
  std::unique_ptr<ForceMethod> gravity = make_direct_sum(processor, 2, {});
  System system{processor.pool, particles, *gravity};
};

TEST_F(Pair, AForceTermAddsToTheFieldAndTheEnergy) {
  EXPECT_DOUBLE_EQ(system.field().acceleration[0][1], -0.25);
  system.other_forces().set({}, {std::make_shared<Spring>()}, 1);
  system.forget_field();
  EXPECT_DOUBLE_EQ(system.field().acceleration[0][1], -2.25);
  EXPECT_DOUBLE_EQ(system.other_forces().energy(moving_bodies(particles), 0), 6);
}

TEST_F(Pair, TheCentreOfMassSwingsOnASpring) {
  particles.position[1] = {0, 100};
  system.other_forces().set({}, {std::make_shared<Spring>()}, 1);
  system.forget_field();
  FixedSteps leapfrog(leapfrog_step, 0.001);
  while (leapfrog.steps() < 2000) leapfrog.step(system);
  const std::vector<double>& x = particles.position[0];
  EXPECT_NEAR((x[0] + 3 * x[1]) / 4, 1.5 * std::cos(leapfrog.time()), 1e-6);
  EXPECT_DOUBLE_EQ(leapfrog.time(), 2);
}

TEST_F(Pair, AVelocityThatOverflowsIsNamed) {
  particles.mass[0] = 1e300;
  EXPECT_THAT([&] { system.kick(1e300); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("particle 1 has vx = infinity")));
}

}  // namespace
}  // namespace galsim::test
