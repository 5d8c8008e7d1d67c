// Wisdom and Holman's map for a few planets, against closed forms and radau.
#include <gmock/gmock.h>

#include "integrators/wh/jacobi_chain.h"
#include "models.h"
#include "support/planets.h"

namespace galsim::test {
namespace {

using testing::Each;
using testing::Lt;

Stepping map_with_step(double dt) { return {Integrator::wh, dt}; }

std::vector<double> misses_of_map(const Particles& start, Stepping stepping, double time,
                                  const SolverOptions& solver = {}) {
  const Particles end = moved(start, stepping, time, solver);
  stepping.integrator = Integrator::radau, stepping.dt.reset();
  return misses(end, moved(start, stepping, time, solver));
}

// Tracers do not perturb each other, so the map's drifts are all there is.
TEST(Wh, EveryInstructionSetFollowsKeplerOrbitsToRounding) {
  for (const std::size_t count : {1U, 8U, 13U}) {
    const Particles start = Planets().add_belt(count, 0, 1, 2, 0.25).particles();
    for (const Isa isa : supported_isas()) {
      wh::JacobiChain chain({});
      chain.arrange(start, wh::JacobiChain::Nearness::distance);
      wh::JacobiState state = chain.state_of(start, 0);
      with_isa(isa, [&](auto set) {
        EXPECT_EQ(wh::map_steps<set>(chain.system(), state, 0.25, 400), 400U);
        wh::map_drift<set>(chain.system(), state, 23);
      });
      Particles end = start;
      chain.place(state, end);
      const auto before = orbits_of(start), after = orbits_of(end);
      for (std::size_t i = 1; i <= count; ++i) {
        const double expected = before[i].M + 123 * year / before[i].period;
        EXPECT_NEAR(after[i].a, before[i].a, 1e-13) << isa_name(isa);
        EXPECT_NEAR(std::remainder(after[i].M - expected, year), 0, 1e-10) << isa_name(isa);
      }
    }
  }
}

// Rounding errors with a bias would add up to some 1e-10, and those without to 1e-13.
TEST(Wh, SlowKeplerSolverHasNoBias) {
  const Particles start = Planets().add_belt(8, 0, 1, 1.5, 0.15).particles();
  const auto before = orbits_of(start), after = orbits_of(moved(start, map_with_step(0.25), 1e6));
  for (std::size_t i = 1; i < start.size(); ++i) EXPECT_NEAR(after[i].a / before[i].a, 1, 3e-12);
}

// WHFast with its corrector is 3e-7 AU off after 1,000 years, and the error grows with the time.
TEST(Wh, TheCorrectorHoldsTheEightPlanetsBothWays) {
  for (const double time : {30 * year, -30 * year})
    EXPECT_THAT(misses_of_map(make_solar_system(), map_with_step(4 * year / 365.25), time),
                Each(Lt(3 * 3e-7 * 30 / 1000)));
}

TEST(Wh, ChoosesAStepThatSuitsTheSystem) {
  const std::vector<std::pair<const char*, Planets>> systems{
      {"heavy planets", Planets().add(5e-3, 1).add(3e-3, 2.3)},
      {"comet", Planets().add_giants().add(0, 6, 0.92, 0.6)},
      {"eccentric", Planets().add_giants().add(1e-4, 2, 0.99)},
      {"moon", Planets().add_giants().add(0, 0.03, 0.01, 0.1, 1)},
      {"wide binary", Planets().add_giants().add(1e-9, 3).add(1e-11, 6e-4, 0.01, 0.1, 3)},
      {"second sun", Planets().add(1e-3, 0.5).add(1, 100, 0.3, 1)},
      {"many", Planets().add_giants().add_belt(25, 1e-9)}};
  for (const auto& [name, system] : systems)
    EXPECT_THAT(misses_of_map(system.particles(), {Integrator::wh}, 40 * year), Each(Lt(1e-5)))
        << name;
}

TEST(Wh, KeepsSofteningsAndThePlane) {
  Particles start = Planets().add(1e-4, 1).add_giants().particles();
  SolverOptions solver;
  for (const Physics& physics : {Physics{Law::plummer, 0.003}, Physics{Law::spline, 0.4}}) {
    solver.physics = physics;
    EXPECT_THAT(misses_of_map(start, {Integrator::wh}, 10 * year, solver), Each(Lt(1e-6)));
  }
  start.dim = 2, start.position[2].clear(), start.velocity[2].clear();
  EXPECT_THAT(misses_of_map(start, {Integrator::wh}, 10 * year), Each(Lt(1e-6)));
  solver.physics.law = Law::uppsala;
  EXPECT_THROW(Simulation(start, solver, {Integrator::wh}), Error);
}

TEST(Wh, EncountersKeepTheEnergyAndAreReversible) {
  const Particles start = Planets().add(1e-4, 1, 0.1).add(1e-4, 1.1, 0.05).particles();
  Simulation watched(start, {}, by(Integrator::radau, {"stop_at_encounter:0.08"}));
  EXPECT_THROW(watched.run_until(6 * year), StoppedByEvent);

  Simulation simulation(start, {}, map_with_step(year / 40));
  simulation.run_until(6 * year);
  EXPECT_THAT(misses(simulation.particles(), moved(start, {}, 6 * year)), Each(Lt(1e-5)));
  simulation.run_until(0);
  EXPECT_THAT(misses(simulation.particles(), start), Each(Lt(1e-10)));
  simulation.run_until(300 * year);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-6);
}

TEST(Wh, LookingAtTheParticlesDoesNotDisturbTheMap) {
  const Particles start = Planets().add_giants().particles();
  Simulation looked_at(start, {}, map_with_step(3));
  for (int k = 1; k <= 100; ++k) looked_at.run_until(k * 10.0);
  EXPECT_THAT(misses(looked_at.particles(), moved(start, map_with_step(3), 1000)), Each(Lt(1e-11)));
}

TEST(Wh, GoesOnFromAnyStepWithTheSameBits) {
  const Particles start = Planets().add_giants().add(0, 6, 0.92, 0.6).particles();
  Simulation unbroken(start, {}, {Integrator::wh});
  unbroken.run_until(30 * year);
  auto broken = std::make_unique<Simulation>(start, SolverOptions{}, Stepping{Integrator::wh});
  while (!broken->run_until(30 * year, [] { return false; }))
    broken = std::make_unique<Simulation>(broken->save());
  EXPECT_EQ(broken->particles().position, unbroken.particles().position);
}

}  // namespace
}  // namespace galsim::test
