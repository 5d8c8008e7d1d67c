// A Simulation that is stopped, saved and restored.
#include <gtest/gtest.h>

#include "models.h"
#include "simulation.h"

namespace galsim {
namespace {

TEST(SavedSimulation, EndsWithTheBitsOfAnUnbrokenOne) {
  const SolverOptions solver{{Law::plummer, 0.02, 1}, Method::automatic, {}, {}, {}, 1};
  for (const Integrator integrator : {Integrator::block, Integrator::radau, Integrator::leapfrog}) {
    Stepping stepping;
    stepping.integrator = integrator;
    if (integrator == Integrator::leapfrog) stepping.dt = 0.03;
    Simulation whole(make_plummer(3, 30, 1), solver, stepping);
    Simulation cut(whole.particles(), solver, stepping);
    whole.run_until(2);

    EXPECT_FALSE(cut.run_until(2, [&] { return cut.step() < 3; }));
    EXPECT_EQ(cut.step(), 3U);
    EXPECT_EQ(cut.is_synchronised(), integrator != Integrator::block);
    Simulation restored(cut.save());
    for (Simulation* simulation : {&cut, &restored}) {
      EXPECT_TRUE(simulation->run_until(2, [] { return true; }));
      EXPECT_EQ(simulation->step(), whole.step());
      EXPECT_EQ(simulation->particles().position, whole.particles().position);
      EXPECT_EQ(simulation->particles().velocity, whole.particles().velocity);
    }
  }
}

}  // namespace
}  // namespace galsim
