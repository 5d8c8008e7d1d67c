// Many small bodies around a star, as `auto` runs them, against radau.
#include <gmock/gmock.h>

#include <numeric>

#include "forces/direct/direct_sum.h"
#include "integrators/encounters/close_groups.h"
#include "integrators/wh/swarm_drift.h"
#include "support/planets.h"

namespace galsim::test {
namespace {

using testing::Each;
using testing::Lt;

struct Ends {
  Particles swarm, exact;
};

// Light bodies move others by far less than the tolerances here, so the reference has only the
// first `count`, which keeps it quick.
Ends swarm_and_radau(const Particles& start, double time, std::uint32_t count,
                     const SolverOptions& solver = {}, Stepping stepping = {}) {
  Simulation simulation(start, solver, stepping);
  EXPECT_EQ(simulation.integrator(), Integrator::wh);
  simulation.run_until(time);
  Particles some = start;
  Rows rest;
  for (std::uint32_t i = count; i < start.size(); ++i) rest.push_back(i);
  erase_rows(some, rest);
  stepping.integrator = Integrator::radau;
  return {simulation.particles(), moved(some, stepping, time, solver)};
}

TEST(Swarm, HoldsPlanetsAsteroidsAndCometsAtAnySoftening) {
  for (const double mass : {0.0, 1e-15}) {
    for (const double softening : {0.0, 0.02}) {
      Planets system = Planets().add(3e-6, 1).add_giants().add_belt(10, mass);
      system.add_belt(5, mass, 4, 6, 0.95).add(mass, 3, 0.999).add_belt(100, mass);
      SolverOptions solver;
      solver.physics.softening = softening;
      const auto [swarm, exact] = swarm_and_radau(system.particles(), -20 * year, 20, solver);
      EXPECT_THAT(misses(exact, swarm, 0, 4), Each(Lt(1e-8))) << mass << " " << softening;
      EXPECT_THAT(misses(exact, swarm, 4, 14), Each(Lt(1e-6))) << mass << " " << softening;
      EXPECT_THAT(misses(exact, swarm, 14), Each(Lt(1e-4))) << mass << " " << softening;
    }
  }
}

TEST(Swarm, MoonsAndBinariesKeepTheirPhases) {
  for (const double mass : {1e-15, 1e-13}) {
    const double size = 0.2 * std::cbrt(mass);  // a tenth of the Hill radius
    Planets system = Planets().add_giants().add(0, 0.03, 0.01, 0.1, 1).add(mass, 0.05, 0.1, 0.1, 1);
    system.add(mass, 2.7).add(mass, size, 0.3, 1, 5).add_belt(110, mass);
    const auto [swarm, exact] = swarm_and_radau(system.particles(), 5 * year, 7);
    EXPECT_THAT(misses(exact, swarm, 0, 5), Each(Lt(1e-7))) << mass;
    const auto pair_in = [](const Particles& end) {
      return difference(vector_at(end.position, 6), vector_at(end.position, 5));
    };
    EXPECT_LT(distance(pair_in(swarm), pair_in(exact)), 1e-3 * size) << mass;
  }
}

// The step is a small part of this moon's period, yet the planet's pull is no small perturbation.
TEST(Swarm, AWideMoonKeepsItsPhase) {
  const Particles start =
      Planets().add(3e-5, 6).add(0, 0.03, 0.01, 0.1, 1).add_belt(110, 0, 0.2, 0.3).particles();
  const auto [swarm, exact] = swarm_and_radau(start, 5 * year, 3);
  EXPECT_THAT(misses(exact, swarm), Each(Lt(1e-9)));
}

TEST(Swarm, SlowAnEccentricPlanetCrossesAMassiveDisc) {
  Simulation simulation(
      Planets().add(1e-5, 1.9, 0.75).add_belt(110, 1e-7, 0.6, 2.5, 0.05).particles());
  simulation.run_until(30 * year);
  EXPECT_EQ(simulation.integrator(), Integrator::wh);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-6);
}

// The two are on one circular orbit in opposite senses, and miss each other by 1e-6.
TEST(Swarm, AFastFlybyOfTwoLightBodiesDeflectsThem) {
  Particles start = Planets().add(1e-13, 2).add(1e-13, 2).add_belt(110, 1e-13).particles();
  const Vector3 x = vector_at(start.position, 0), v = vector_at(start.velocity, 0);
  set_vector(start.position, 1, plus(x, 1, {2, 0, 0}));
  set_vector(start.position, 2, plus(x, 1, {-2, 0, 0}));
  set_vector(start.velocity, 1, plus(v, std::sqrt(0.5), {0, 1, 0}));
  set_vector(start.velocity, 2, plus(v, std::sqrt(0.5), {0, 1, 5e-7}));
  // By the impulse approximation, each gains 2 G m / (b u) towards the other.
  const Particles end = moved(start, {}, M_PI * std::sqrt(2) + 0.01);
  EXPECT_NEAR(end.velocity[2][1] - end.velocity[2][0], 2e-13 / (1e-6 * std::sqrt(2)), 1e-9);
}

// These forces are weak enough for kicks.
TEST(Swarm, ForcesActOnPlanetsAndSmallBodies) {
  Stepping stepping;
  stepping.forces = {parse_force("migration:tau_a=3e5,body=2"),
                     parse_force("drag:stopping_time=1e6,first=4")};
  const Particles start = Planets().add_giants().add_belt(110, 0).particles();
  const auto [swarm, exact] = swarm_and_radau(start, 4 * year, 10, {}, stepping);
  EXPECT_THAT(misses(exact, swarm), Each(Lt(1e-6)));
  const std::vector<double> effects = misses(exact, moved(start, {}, 4 * year));
  EXPECT_GT(std::min(effects[1], effects[3]), 1e-4);
}

TEST(Swarm, StrongForcesAndThoseAtAClosePericentreAreRightToo) {
  const Particles start = Planets().add_giants().add(0, 1, 0.98).add_belt(100, 0).particles();
  for (const char* force : {"relativity:c=10065", "radiation:beta=0.3,c=10065,first=5"}) {
    Stepping stepping;
    stepping.forces = {parse_force(force)};
    const auto [swarm, exact] = swarm_and_radau(start, 3 * year, 6, {}, stepping);
    EXPECT_THAT(misses(exact, swarm), Each(Lt(1e-6))) << force;
  }
}

// It is hardly heavier than the bodies of the disc, and far quicker.
TEST(Swarm, SlowALightInnerPlanetDoesNotShakeTheStar) {
  const Particles start =
      Planets().add(2e-7, 0.4, 0.2).add_giants().add_belt(100, 3e-8, 33, 45).particles();
  const auto [swarm, exact] = swarm_and_radau(start, 20 * year, 104);
  EXPECT_THAT(misses(exact, swarm, 0, 4), Each(Lt(1e-6)));
}

TEST(Swarm, SlowPlanetesimalsFeelEachOtherAndThePlanetsFeelThem) {
  const Particles start = Planets().add(3e-6, 1).add_giants().add_belt(110, 1e-8).particles();
  const auto [swarm, exact] = swarm_and_radau(start, 20 * year, 114);
  EXPECT_THAT(misses(exact, swarm, 0, 4), Each(Lt(1e-7)));
  std::vector<double> errors = misses(exact, swarm, 4);
  std::sort(errors.begin(), errors.end());
  EXPECT_LT(errors[errors.size() / 2], 1e-5);  // without their gravity it would be 3e-4
}

Particles ring_with_radii(std::size_t count) {
  Particles ring = Planets()
                       .add(3e-7, 0.85, 0.001, 0.001)
                       .add_belt(count, 6e-6 / double(count), 0.8, 0.9, 0.008)
                       .particles();
  for (const double mass : ring.mass)
    ring.extra["radius"].push_back(mass < 1 ? 0.3 * std::cbrt(mass) : 0.005);
  return ring;
}

TEST(Swarm, SlowMergersKeepMassMomentumAndTheLedgersEnergy) {
  const Particles start = ring_with_radii(200);
  Simulation simulation(start, {}, by(Integrator::automatic, {"collisions:merge"}));
  simulation.run_until(4 * year);
  EXPECT_GT(simulation.events().size(), 10U);
  EXPECT_EQ(simulation.particles().size() + simulation.events().size(), start.size());
  const auto small_mass = [](const Particles& of) {
    return std::accumulate(of.mass.begin() + 1, of.mass.end(), 0.0);
  };
  EXPECT_NEAR(small_mass(simulation.particles()), small_mass(start), 1e-18);
  EXPECT_LT(length(simulation.totals().momentum), 1e-18);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-6);

  // The system is chaotic, so only its first mergers can be compared.
  Simulation exact(start, {}, by(Integrator::radau, {"collisions:merge"}));
  exact.run_until(5);
  ASSERT_GT(exact.events().size(), 1U);
  for (std::size_t k = 0; k < exact.events().size(); ++k) {
    EXPECT_EQ(simulation.events()[k].id, exact.events()[k].id);
    EXPECT_NEAR(simulation.events()[k].time, exact.events()[k].time, 1e-3);
  }
}

// So many take their mutual forces from the fast multipole method.
TEST(Swarm, SlowThousandsKeepTheEnergy) {
  Simulation simulation(ring_with_radii(4000), {}, by(Integrator::automatic, {"collisions:merge"}));
  EXPECT_EQ(simulation.method(), Method::fmm);
  simulation.run_until(2);
  EXPECT_GT(simulation.events().size(), 10U);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-7);
}

TEST(Swarm, ThreadsAndResumesKeepTheBits) {
  const Particles light = Planets()
                              .add_giants()
                              .add(1e-15, 2.7)
                              .add(1e-15, 2e-6, 0.3, 1, 3)
                              .add_belt(600, 1e-15, 2, 5, 0.5)
                              .particles();
  for (const auto& [start, time] : {std::pair(light, 6.0), std::pair(ring_with_radii(300), 1.5)}) {
    const Stepping stepping = by(Integrator::wh, {"collisions:merge"});
    SolverOptions solver;
    solver.threads = 1;
    const Particles unbroken = moved(start, stepping, time, solver);
    solver.threads = 3;
    auto broken = std::make_unique<Simulation>(start, solver, stepping);
    while (!broken->run_until(time, [] { return false; }))
      broken = std::make_unique<Simulation>(broken->save());
    EXPECT_EQ(broken->particles().position, unbroken.position);
  }
}

TEST(Swarm, EveryInstructionSetGivesTheSameStep) {
  const Particles start =
      Planets().add_giants().add(0, 0.03, 0.01, 0.1, 1).add_belt(41, 0, 1, 6, 0.9).particles();
  const Particles exact = moved(start, {Integrator::radau}, 0.4);
  for (const Isa isa : supported_isas()) {
    Particles particles = start;
    Processor processor(1, isa);
    const auto gravity = make_direct_sum(processor, 3, {});
    galsim::System system(processor.pool, particles, *gravity);
    const StepOptions options{{}, isa, {}, {}};
    const wh::MassSplit split(particles);
    const wh::SwarmPlan plan = wh::plan_swarm(particles, split, options);
    wh::SwarmDrift drift(options, split, plan, particles);
    drift.move_singly(system, 0.4, true);
    drift.move_groups(system, {});
    drift.commit(system);
    EXPECT_THAT(misses(particles, exact), Each(Lt(1e-8))) << isa_name(isa);
  }
}

TEST(ClosePairs, AreThoseOfAPlainSearch) {
  std::mt19937 random(3);
  const auto vector = [&](double size) {
    std::uniform_real_distribution<double> within(-size, size);
    return Vector3{within(random), within(random), within(random)};
  };
  std::vector<Sweep> sweeps;
  for (std::uint32_t i = 0; i < 500; ++i) {
    const Vector3 start = vector(1), end = plus(start, 1, vector(i % 50 == 0 ? 3 : 0.1));
    sweeps.push_back({start, end, i % 7 == 0 ? 0.1 : 0.02, i, i % 3 != 0});
  }
  std::vector<RowPair> expected;
  for (const Sweep& a : sweeps) {
    for (std::uint32_t j = a.row + 1; j < sweeps.size(); ++j) {
      const Sweep& b = sweeps[j];
      if ((a.has_mass || b.has_mass) &&
          closest_approach(difference(a.start, b.start), difference(a.end, b.end)) <=
              a.radius + b.radius) {
        expected.emplace_back(a.row, j);
      }
    }
  }
  ClosePairs search;
  search.build(sweeps, /*bend=*/0);
  ThreadPool pool(2);
  std::vector<RowPair> found = search.find_all(pool);
  std::sort(found.begin(), found.end());
  EXPECT_GT(expected.size(), 30U);
  EXPECT_EQ(found, expected);
}

TEST(ClosePairs, JoinIntoGroupsOfFriendsOfFriends) {
  const std::vector<CloseGroup> groups = close_groups({{7, 9}, {2, 4}, {1, 9}}, {4, 5});
  ASSERT_EQ(groups.size(), 3U);
  EXPECT_EQ(groups[0].rows, (Rows{1, 7, 9}));
  EXPECT_EQ(groups[0].pairs, (std::vector<RowPair>{{7, 9}, {1, 9}}));
  EXPECT_EQ(groups[1].rows, (Rows{2, 4}));
  EXPECT_EQ(groups[2].rows, Rows{5});
}

}  // namespace
}  // namespace galsim::test
