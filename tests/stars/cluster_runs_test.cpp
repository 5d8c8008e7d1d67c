// Whole runs of star clusters, as `auto` takes them.
#include <gmock/gmock.h>

#include "stars/star_cluster.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

double energy_error_after(const Particles& stars, double time, const Stepping& stepping = {}) {
  Simulation simulation(stars, {}, stepping);
  EXPECT_EQ(simulation.integrator(), Integrator::cluster);
  simulation.run_until(time);
  return std::abs(plain_energy(simulation.particles()) - plain_energy(stars)) / own_energy;
}

EventRecord event_that_stops(const Particles& stars, const Stepping& stepping) {
  try {
    moved(stars, stepping, 1);
  } catch (const StoppedByEvent& stop) {
    return stop.event;
  }
  return {};
}

TEST(StarCluster, FollowsEachStarAsRadauDoesUntilChaosPartsThem) {
  const Particles stars = star_cluster(100);
  for (const double time : {0.4, -0.4}) {
    const Particles exact = moved(stars, by(Integrator::radau), time);
    EXPECT_THAT(misses(exact, moved(stars, {}, time)), testing::Each(testing::Lt(1e-4)));
  }
}

TEST(StarCluster, KeepsItsOwnEnergyHoweverMuchItsBinariesHold) {
  const Particles stars = star_cluster(300, 100);
  ASSERT_LT(plain_energy(stars), -10 * own_energy);
  Simulation simulation(stars, {}, {});
  simulation.run_until(1);
  const Particles& end = simulation.particles();
  const double error = (plain_energy(end) - plain_energy(stars)) / own_energy;
  EXPECT_LT(std::abs(error), 1e-4);
  EXPECT_NEAR(simulation.drift().energy / error, 1, 0.25);
  std::vector<double> changes;
  for (std::size_t i = 0; i < 200; i += 2)
    changes.push_back(std::abs(PairOrbit(end, i, i + 1).a / PairOrbit(stars, i, i + 1).a - 1));
  std::sort(changes.begin(), changes.end());
  EXPECT_LT(changes[50], 1e-5);
}

TEST(StarCluster, KeepsATighterBoundOnRequest) {
  Stepping strict;
  strict.energy_error = 1e-7;
  EXPECT_LT(energy_error_after(star_cluster(120, 5), 0.5, strict), 1e-7);
}

TEST(SlowStarCluster, KeepsItsEnergyAroundBlackHolesAndThroughACollapse) {
  Particles holes = star_cluster(400), cold = star_cluster(400, 0, 2);
  holes.mass[0] = 0.1;
  set_vector(holes.position, 0, {}), set_vector(holes.velocity, 0, {});
  const double with_holes = -plain_energy(holes) / own_energy;
  split_star(holes, 0, 0.5, {0.01, 0.7, 1, 2, 3, 4});
  EXPECT_LT(energy_error_after(holes, 1.5), 1e-4 * with_holes);
  for (auto& axis : cold.velocity) std::fill(axis.begin(), axis.end(), 0);
  EXPECT_LT(energy_error_after(cold, 2), 2 * 2e-4);  // twice the energy, for two crossing times
}

TEST(StarCluster, HasTheSameBitsOnAnyThreadsAndAfterAResume) {
  const Particles stars = star_cluster(2600, 200);
  SolverOptions one, three;
  one.threads = 1, three.threads = 3;
  Simulation whole(stars, one, {}), first(stars, three, {});
  whole.run_until(0.06);
  EXPECT_FALSE(first.run_until(0.06, [&] { return first.step() < 2; }));
  const Sandbox box;
  first.write_checkpoint(box.path("stopped.hdf5"));
  Simulation resumed(read_checkpoint(box.path("stopped.hdf5")));
  resumed.run_until(0.06);
  EXPECT_EQ(resumed.particles().position, whole.particles().position);
  EXPECT_EQ(resumed.particles().velocity, whole.particles().velocity);
}

TEST(StarCluster, OrbitsInAnExternalFieldAsUnderRadau) {
  Particles stars = star_cluster(100);
  for (double& x : stars.position[0]) x += 10;
  for (double& v : stars.velocity[1]) v += 12;
  Stepping chosen, exact{Integrator::radau};
  chosen.external = exact.external = {parse_external_field("point:mass=4000")};
  Simulation simulation(stars, {}, chosen);
  simulation.run_until(0.25);  // before a close pass magnifies the errors ten thousand times
  EXPECT_EQ(simulation.integrator(), Integrator::cluster);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-4);
  EXPECT_THAT(misses(moved(stars, exact, 0.25), simulation.particles()),
              testing::Each(testing::Lt(1e-6)));
}

TEST(StarCluster, StopsAtTheCollisionAndTheEncounterThatRadauFinds) {
  Particles stars = star_cluster(100);
  const auto expect_alike = [&](const std::string& rule) {
    const EventRecord found = event_that_stops(stars, by(Integrator::automatic, {rule}));
    const EventRecord exact = event_that_stops(stars, by(Integrator::radau, {rule}));
    EXPECT_GT(exact.time, 0);
    EXPECT_NEAR(found.time, exact.time, 1e-4);
    EXPECT_EQ(std::tie(found.kind, found.id, found.other_id),
              std::tie(exact.kind, exact.id, exact.other_id));
  };
  expect_alike("stop_at_encounter:0.02");
  stars.extra["radius"].assign(100, 0.012);
  expect_alike("collisions:stop");
}

TEST(StarCluster, MergesABinaryAtItsFirstPericentre) {
  Particles stars = star_cluster(110);
  const double a = 1e-6, e = 0.999, radius = 1e-9, rate = std::sqrt(stars.mass[0] / (a * a * a));
  split_star(stars, 0, 0.5, {a, e, 1, 2, 3, M_PI});
  stars.extra["radius"].assign(111, radius);
  Simulation simulation(stars, {}, by(Integrator::automatic, {"collisions:merge"}));
  simulation.run_until(0.2);
  ASSERT_EQ(simulation.events().size(), 1U);
  const double anomaly = std::acos((1 - 2 * radius / a) / e);
  EXPECT_NEAR(simulation.events()[0].time * rate, M_PI - anomaly + e * std::sin(anomaly), 1e-6);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-4);
}

TEST(StarCluster, EntersAnEscapingBinaryInTheLedger) {
  Particles stars = star_cluster(110);
  set_vector(stars.position, 0, {9, 0, 0}), set_vector(stars.velocity, 0, {5, 0, 0});
  split_star(stars, 0, 0.5, {1e-6, 0.5, 1, 2, 3, 4});
  Simulation simulation(stars, {}, by(Integrator::automatic, {"escape:10"}));
  simulation.run_until(0.5);
  EXPECT_EQ(simulation.particles().size(), 109U);
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-4);
}

TEST(StarCluster, RefusesASofteningAndNamesTheCure) {
  SolverOptions softened;
  softened.physics.softening = 0.01;
  EXPECT_THAT([&] { Simulation(star_cluster(110), softened, by(Integrator::cluster)); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("--softening 0")));
}

TEST(GalRunOfStars, SaysWhatATableWithoutASofteningCosts) {
  using testing::HasSubstr;
  const Sandbox box;
  box.check(
      "gal generate plummer -n 200 --binaries 3 -o stars.hdf5 && gal convert stars.hdf5 all.csv && "
      "grep -v '^#' all.csv >stars.csv");
  const std::string run = " --until 0.5 -o end.hdf5 --overwrite";
  EXPECT_THAT(box.run("gal run stars.csv" + run).err,
              testing::ContainsRegex("no softening.* takes .*second.*--softening 0.0[5-9]"));
  EXPECT_THAT(box.run("gal run stars.csv --softening 0" + run).err,
              testing::Not(HasSubstr("no softening")));
  EXPECT_THAT(box.run("gal run stars.hdf5 --log log.csv" + run).err,
              testing::Not(HasSubstr("no softening")));
  EXPECT_THAT(box.read("log.csv"),
              testing::ContainsRegex(",core_radius,binaries\n0,.*,0[.][0-9]+,[34]\n"));
}

}  // namespace
}  // namespace galsim::test
