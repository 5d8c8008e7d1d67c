// Which integrator `auto` takes.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

Integrator chosen(const Particles& particles, const SolverOptions& solver = {},
                  const Stepping& stepping = {}) {
  return Simulation(particles, solver, stepping).integrator();
}

// Adds bodies of this mass on circles from 35 to 45 around a unit mass.
Particles with_belt(Particles particles, std::size_t count, double mass) {
  const std::size_t first = particles.size();
  particles.resize(3, first + count);
  for (std::size_t k = 0; k < count; ++k) {
    const double r = 35 + 10 * static_cast<double>(k) / static_cast<double>(count),
                 angle = 2.4 * static_cast<double>(k);
    particles.position[0][first + k] = r * std::cos(angle);
    particles.position[1][first + k] = r * std::sin(angle);
    particles.velocity[0][first + k] = -std::sin(angle) / std::sqrt(r);
    particles.velocity[1][first + k] = std::cos(angle) / std::sqrt(r);
    particles.mass[first + k] = mass;
  }
  return particles;
}

// Thousands of bodies of a third of an Earth each are too heavy to count as small.
TEST(Auto, PlanetsGetWhAmongManySmallBodiesAndOtherwiseRadau) {
  for (const std::size_t count : {0U, 129U, 2049U, 20001U}) {
    for (const double mass : {0.0, 1e-15, 2e-6}) {
      for (const double softening : {0.0, 1e-6, 0.01}) {
        EXPECT_EQ(chosen(with_belt(make_solar_system(), count, mass), softened(softening)),
                  count > 0 && mass < 1e-6 ? Integrator::wh : Integrator::radau)
            << count << " " << mass << " " << softening;
      }
    }
  }
}

TEST(Auto, TheSofteningAndTheCountDecideAndLightBodiesDoNot) {
  for (const auto& [count, softening, integrator] : {std::tuple{128U, 0.1, Integrator::radau},
                                                     {129U, 0.1, Integrator::block},
                                                     {99U, 0.0, Integrator::radau},
                                                     {100U, 0.0, Integrator::cluster},
                                                     {2048U, 1e-7, Integrator::radau},
                                                     {2048U, 0.01, Integrator::block},
                                                     {2049U, 1e-7, Integrator::block},
                                                     {2049U, 0.0, Integrator::cluster}}) {
    const Particles cluster = make_plummer(3, count, 1);
    EXPECT_EQ(chosen(cluster, softened(softening)), integrator) << count;
    for (const double mass : {0.0, 1e-12}) {
      EXPECT_EQ(chosen(with_belt(cluster, 100, mass), softened(softening)), integrator) << count;
    }
  }
}

TEST(Auto, AGalaxyWithABlackHoleGetsBlockSteps) {
  Particles galaxy = make_hernquist(3, 5000, 1);
  galaxy.mass[0] = 0.5;
  EXPECT_EQ(chosen(galaxy, softened(0.01)), Integrator::block);
}

TEST(Auto, BodiesThatAreAllButMasslessInAFieldAreTracers) {
  Stepping stepping;
  stepping.external = {parse_external_field("point:mass=1")};
  for (const double mass : {0.0, 1e-15}) {
    EXPECT_EQ(chosen(with_belt(Particles(3, 0), 3000, mass), softened(0.01), stepping),
              Integrator::block);
    EXPECT_EQ(chosen(with_belt(Particles(3, 0), 1000, mass), {}, stepping), Integrator::block);
  }
  EXPECT_EQ(chosen(with_belt(Particles(3, 0), 1000, 1e-4), {}, stepping), Integrator::cluster);
  stepping.forces = {parse_force("relativity:c=100")};
  EXPECT_EQ(chosen(with_belt(Particles(3, 0), 3000, 1e-15), {}, stepping), Integrator::radau);
}

TEST(Auto, AStepOrATreeOverrulesIt) {
  EXPECT_EQ(chosen(make_solar_system(), {}, {Integrator::automatic, 0.1, {}, {}}),
            Integrator::leapfrog);
  SolverOptions by_tree;
  by_tree.theta = 0.5;
  Simulation planets(make_solar_system(), by_tree);
  EXPECT_EQ(planets.integrator(), Integrator::block);
  EXPECT_THAT(planets.warnings(), testing::ElementsAre(HasSubstr("lose the phases")));
  EXPECT_TRUE(Simulation(make_plummer(3, 1024, 1), by_tree).warnings().empty());
}

// The belt weighs so little that it cannot move a planet by the tolerance.
TEST(Auto, SlowABeltAndASofteningLeaveThePlanetsWhereTheyAre) {
  Simulation alone(make_solar_system());
  Simulation among(with_belt(make_solar_system(), 129, 1e-15), softened(1e-6));
  alone.run_until(60);
  among.run_until(60);
  for (std::size_t i = 0; i < 9; ++i) {
    EXPECT_NEAR(among.particles().position[0][i], alone.particles().position[0][i], 1e-7);
  }
}

TEST(Auto, SlowTheSharedBeltEndsWhereIas15Has) {
  SKIP_WITHOUT_SHARED();
  const Sandbox box;
  box.check("gal run --until 628 --softening 1e-6 -o end.csv " +
            shared_file("cases/runs/planets_belt_129.csv"));
  Particles end = read_particles(box.path("end.csv"));
  end.resize(3, 4);
  EXPECT_LT(
      compare(end, read_particles(shared_file("cases/runs/planets_belt.expected.csv"))).position,
      1e-5);
}

TEST(Auto, NativeRanksChooseAsOneProcessDoes) {
  const Sandbox box;
  Particles planets = with_belt(Particles(3, 0), 25000, 0);
  planets.mass.back() = 1;
  for (const std::string name : {"in.hdf5", "in.csv"}) {
    write_particles(box.path(name), planets);
    EXPECT_THAT(box.run(mpirun(2) + "gal run --G 1 -o end.hdf5 --until 1e-3 " + name).err,
                HasSubstr("wh cannot be spread over ranks"));
  }
}

}  // namespace
}  // namespace galsim::test
