// Dynamical friction in an isothermal halo, where it has closed forms (Binney and Tremaine 2008,
// section 8.1.1). The circular speed and G are 1.
#include <gmock/gmock.h>

#include <cmath>

#include "data/vector3.h"
#include "forces/terms/other_forces.h"
#include "galsim.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

const std::string isothermal = "logarithmic:speed=1,core=0";
// The share of the halo's stars that are slower than a circular orbit.
const double slower_share = std::erf(1.0) - 2 / (std::exp(1.0) * std::sqrt(std::acos(-1.0)));

Stepping with_friction(const std::string& force, const std::string& host = isothermal) {
  Stepping stepping;
  stepping.external = {parse_external_field(host)};
  stepping.forces = {parse_force(force)};
  return stepping;
}

// A Plummer sphere, or one body, on a circular orbit.
Particles satellite_at(double radius, double mass, std::size_t count = 1, double size = 0.02) {
  Particles stars = count > 1 ? make_plummer(3, count, 1) : Particles(3, 1);
  for (std::size_t i = 0; i < count; ++i) {
    stars.mass[i] = mass / static_cast<double>(count);
    set_vector(stars.position, i, plus({radius, 0, 0}, size, vector_at(stars.position, i)));
    set_vector(stars.velocity, i,
               plus({0, 1, 0}, std::sqrt(mass / size), vector_at(stars.velocity, i)));
  }
  return stars;
}

Forces friction_on(const Particles& bodies, const Stepping& stepping) {
  Forces forces(3, bodies.size());
  stepping.forces[0]
      ->among(stepping.external)
      ->add_accelerations(moving_bodies(bodies), 0, 1, forces.field());
  return forces;
}

double median_distance(const Particles& stars) {
  std::vector<double> distances(stars.size());
  for (std::size_t i = 0; i < stars.size(); ++i)
    distances[i] = length(vector_at(stars.position, i));
  std::sort(distances.begin(), distances.end());
  return distances[stars.size() / 2];
}

TEST(Friction, IsChandrasekhars) {
  const auto over_logarithm = [](const std::string& force) {
    const Forces forces = friction_on(satellite_at(2, 1e-3), with_friction(force));
    return -forces.acceleration[1][0] / (slower_share * 1e-3 / 4);
  };
  EXPECT_NEAR(over_logarithm("friction:coulomb_log=3"), 3, 3e-4);
  EXPECT_NEAR(over_logarithm("friction"), std::log(2000), 1e-3);
  EXPECT_NEAR(over_logarithm("friction:radius=1"), std::log(5) / 2, 1e-4);
  EXPECT_NEAR(over_logarithm("friction:coulomb_log=1,sigma=1e-3"), 1 / slower_share, 1e-4);
}

TEST(Friction, GoesByTheSpeedThroughTheHost) {
  Particles body = satellite_at(5, 1e-3);
  body.velocity[2] = {7};
  const Forces moving =
      friction_on(body, with_friction("friction", isothermal + "@shifted:x=3,vz=7"));
  const Forces at_rest = friction_on(satellite_at(2, 1e-3), with_friction("friction"));
  EXPECT_NEAR(moving.acceleration[1][0] / at_rest.acceleration[1][0], 1, 1e-9);
  EXPECT_EQ(moving.acceleration[2][0], 0);
  EXPECT_EQ(friction_on(body, with_friction("friction", "point:mass=1")).acceleration[1][0], 0);
}

// The square of the radius falls at a steady rate.
TEST(Friction, SinksABodyInTheTextbooksTimeUnderAnyIntegrator) {
  for (const Integrator integrator :
       {Integrator::automatic, Integrator::block, Integrator::leapfrog}) {
    Stepping stepping = with_friction("friction:coulomb_log=2");
    stepping.integrator = integrator;
    if (integrator == Integrator::leapfrog) stepping.dt = 0.02;
    Simulation simulation(satellite_at(1, 2e-3), {}, stepping);
    const double sinking_time = 1 / (2 * slower_share * 2 * 2e-3);
    simulation.run_until(0.75 * sinking_time);
    EXPECT_NEAR(median_distance(simulation.particles()), 0.5, 0.005) << name_of(integrator);
    EXPECT_NEAR(simulation.drift().energy, 0, stepping.dt ? 1e-3 : 1e-9) << name_of(integrator);
  }
}

TEST(Friction, EndsWhereTheBodyHasFourTimesTheMassWithinItsOrbit) {
  Simulation simulation(satellite_at(0.2, 0.02), {}, with_friction("friction"));
  simulation.run_until(4);
  EXPECT_NEAR(median_distance(simulation.particles()), 0.005, 0.001);
}

TEST(Friction, ActsOnEachClumpByItsWholeMassAndOnOtherBodiesByTheirOwn) {
  Simulation all(satellite_at(2, 1e-2, 1000, 0.005), softened(0.01));
  all.add(satellite_at(-4, 2e-2, 500, 0.005));
  all.add(satellite_at(8, 1e-3));
  const Forces forces = friction_on(all.particles(), with_friction("friction:coulomb_log=1"));
  const std::vector<double>& along = forces.acceleration[1];
  EXPECT_NEAR(-along[0] / (slower_share * 1e-2 / 4), 1, 0.1);
  EXPECT_NEAR(-along[1000] / (slower_share * 2e-2 / 16), 1, 0.1);
  EXPECT_NEAR(-along[1500] / (slower_share * 1e-3 / 64), 1, 1e-3);
  EXPECT_GT(std::count(along.begin(), along.end(), along[0]), 990);

  const Forces chosen = friction_on(all.particles(), with_friction("friction:first=1001"));
  EXPECT_EQ(chosen.acceleration[1][0], 0);
  EXPECT_LT(chosen.acceleration[1][1000], 0);
}

TEST(Friction, LightStarsAroundABodyLeaveItsGivenRadiusInForce) {
  Simulation all(satellite_at(2, 1e-3));
  all.add(satellite_at(2, 1e-9, 30, 1e-3));
  const Forces forces = friction_on(all.particles(), with_friction("friction:radius=1"));
  EXPECT_NEAR(-forces.acceleration[1][0] / (slower_share * 1e-3 / 4), std::log(5) / 2, 1e-4);
}

TEST(Friction, LeavesAloneWhatSurroundsTheCentre) {
  Simulation all(make_disc(3, 2000, 1), softened(0.05));
  all.add(satellite_at(20, 1e-2, 300, 0.05));
  const std::vector<double> along =
      friction_on(all.particles(), with_friction("friction")).acceleration[1];
  EXPECT_GT(std::count(along.begin(), along.begin() + 2000, 0.0), 1800);
  EXPECT_LT(along[2000], -slower_share * 1e-2 / 400);

  EXPECT_THAT([&] { Simulation(all.particles(), {}, with_friction("friction")); },
              ThrowsMessage<Error>(HasSubstr("name a satellite's ids")));
  EXPECT_NO_THROW(Simulation(all.particles(), {}, with_friction("friction:first=2001")));
  Simulation opposite(satellite_at(4, 0.5, 300), softened(0.01));
  opposite.add(satellite_at(-4, 0.5, 300));
  EXPECT_NO_THROW(Simulation(opposite.particles(), {}, with_friction("friction")));
}

TEST(Friction, SinksALiveSatelliteAsOneBodyAndKeepsItsEnergy) {
  const std::tuple<std::size_t, double, Integrator> cases[] = {{300, 0.01, Integrator::block},
                                                               {120, 0, Integrator::cluster}};
  for (const auto& [count, softening, integrator] : cases) {
    Simulation simulation(satellite_at(4, 0.02, count, 0.05), softened(softening),
                          with_friction("friction:coulomb_log=10"));
    EXPECT_EQ(simulation.integrator(), integrator);
    simulation.run_until(12);
    Simulation point(satellite_at(4, 0.02), {}, with_friction("friction:coulomb_log=10"));
    point.run_until(12);
    const double fall = 4 - median_distance(point.particles());
    EXPECT_GT(fall, 0.25);
    EXPECT_NEAR((4 - median_distance(simulation.particles())) / fall, 1, 0.15) << count;
    EXPECT_NEAR(simulation.drift().energy, 0, 3e-3) << count;
  }
}

TEST(Friction, OnAClumpIsLeftToAnIntegratorThatMindsNoJumps) {
  const auto choice = [](std::size_t count, double softening) {
    return Simulation(satellite_at(4, 0.02, count), softened(softening), with_friction("friction"))
        .integrator();
  };
  EXPECT_EQ(choice(15, 0.01), Integrator::radau);
  EXPECT_EQ(choice(16, 0.01), Integrator::block);
  EXPECT_EQ(choice(16, 0), Integrator::cluster);
}

TEST(Friction, ARunThatIsSavedBetweenTwoKicksGoesOnWithTheSameBits) {
  const auto start = [] {
    return Simulation(satellite_at(4, 0.02, 200, 0.05), softened(0.01), with_friction("friction"));
  };
  Simulation whole = start(), broken = start();
  whole.run_until(1);
  broken.run_until(1, [&] { return broken.time() < 0.33; });
  SimulationState saved = broken.save();
  EXPECT_GT(saved.checkpoint.integrator_state["unkicked_time"], 0);
  Simulation resumed(std::move(saved));
  resumed.run_until(1);
  EXPECT_EQ(resumed.particles().velocity, whole.particles().velocity);
  EXPECT_EQ(resumed.drift().energy, whole.drift().energy);
}

TEST(Friction, IsRefusedWhereItWouldDoNothing) {
  const auto refusal = [](const Particles& bodies, const Stepping& stepping, const char* message) {
    EXPECT_THAT([&] { Simulation(bodies, {}, stepping); },
                ThrowsMessage<Error>(HasSubstr(message)));
  };
  refusal(satellite_at(1, 0), with_friction("friction"), "none of its bodies has one");
  refusal(satellite_at(1, 1), with_friction("friction:body=2"), "no particle has");
  refusal(make_plummer(2, 3, 1), with_friction("friction"), "three dimensions");
  Stepping alone = with_friction("friction");
  alone.external.clear();
  refusal(satellite_at(1, 1), alone, "--external");
}

}  // namespace
}  // namespace galsim::test
