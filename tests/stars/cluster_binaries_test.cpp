// Binaries and small groups under the integrator for star clusters, alone and among other stars.
#include <gmock/gmock.h>

#include <numeric>

#include "data/rows.h"
#include "stars/star_cluster.h"

namespace galsim::test {
namespace {

// A cluster whose first star lies far outside it, where nothing but the tide disturbs it.
Particles cluster_with_an_outlier() {
  Particles stars = star_cluster(110);
  stars.position[0][0] = 30, stars.mass[0] = 0.02;
  return stars;
}

// The first star and those that were split from it.
Particles outliers_of(Particles stars) {
  Rows others(109);
  std::iota(others.begin(), others.end(), 1U);
  erase_rows(stars, others);
  return stars;
}

// Szebehely and Peters (1967, AJ 72, 876) found that the two heavier bodies leave as a binary.
TEST(FewBodies, SolveThePythagoreanProblem) {
  Particles bodies(2, 3);
  bodies.mass = {3, 4, 5}, bodies.position[0] = {1, -2, 1}, bodies.position[1] = {3, -1, -1};
  const Particles end = moved(bodies, by(Integrator::cluster), 70);
  EXPECT_THAT(misses(end, moved(bodies, by(Integrator::radau), 70)),
              testing::Each(testing::Lt(0.1)));
  EXPECT_NEAR(PairOrbit(end, 1, 2).a, 0.55, 0.01);
  EXPECT_NEAR(plain_energy(end), -769.0 / 60, 1e-8);
}

TEST(FewBodies, PassThroughAHeadOnCollision) {
  Particles bodies(3, 3);
  bodies.mass = {1, 1, 0}, bodies.position[0] = {-1, 1, 50};
  const Particles end = moved(bodies, by(Integrator::cluster), 4 * M_PI * std::sqrt(2.0));
  EXPECT_NEAR(end.position[0][1], 1, 1e-9);
  EXPECT_NEAR(end.velocity[0][1], 0, 1e-8);
}

TEST(ClusterBinary, KeepsItsOrbitAndItsPhaseAtAnyEccentricityAndMassRatio) {
  for (const auto& [share, e] : {std::pair(0.5, 0.0), {0.3, 0.999999}, {1e-9, 0.5}, {0, 0.9}}) {
    Particles stars = star_cluster(110);
    const double a = 1e-5, period = 2 * M_PI * std::sqrt(a * a * a / stars.mass[0]);
    split_star(stars, 0, share, {a, e, 1, 2, 3, 2});
    const PairOrbit end(moved(stars, {}, 100000 * period), 0, 110);
    EXPECT_NEAR(end.a / a, 1, 1e-9) << e;
    EXPECT_LT(distance(end.x, PairOrbit(stars, 0, 110).x), 1e-2 * a) << e;
  }
}

TEST(ClusterBinary, KeepsItsSizeWhereItsPositionsHaveFewDigitsForIt) {
  Particles stars = star_cluster(110);
  split_star(stars, 0, 0.5, {1e-8, 0.5, 1, 2, 3, 2});
  for (double& x : stars.position[0]) x += 1e3;
  EXPECT_NEAR(PairOrbit(moved(stars, {}, 2), 0, 110).a / PairOrbit(stars, 0, 110).a, 1, 1e-9);
}

TEST(ClusterBinary, IsScatteredAsUnderRadau) {
  for (const double pericentre : {1.5, 4.0, 12.0}) {
    Particles stars = cluster_with_an_outlier();
    const double a = 1e-4, q = pericentre * a, e = 1.02, far = 0.02 / a;
    // The anomaly puts the third star some hundred orbits before its pericentre.
    split_star(stars, 0, 0.3, {-q / (e - 1), e, 2.5, 1, 2, -far * (e - 1) / pericentre / 3});
    split_star(stars, 0, 0.4, {a, 0.4, 0, 0, 0, 1});
    const PairOrbit exact(moved(outliers_of(stars), by(Integrator::radau), 0.03), 0, 2);
    const PairOrbit found(moved(stars, {}, 0.03), 0, 111);
    EXPECT_GT(std::abs(exact.e - 0.4), 3e-3) << pericentre;
    EXPECT_NEAR(found.e, exact.e, 1.5e-3) << pericentre;
    EXPECT_NEAR(found.a / exact.a, 1, 1e-3) << pericentre;
  }
}

// The inner orbit is slowed down here, which must leave the cycle's height and its pace as they
// are. The closed forms are for a test particle at quadrupole order (Antognini 2015, MNRAS 452,
// 3610).
TEST(ClusterTriple, GoesThroughItsKozaiCycle) {
  Particles stars = cluster_with_an_outlier();
  const double inclination = 65 * M_PI / 180;
  split_star(stars, 0, 0.5, {2e-3, 0, 0, 0, 0, 1});
  split_star(stars, 0, 1e-4, {1e-5, 0.1, inclination, 0, M_PI / 2, 1});
  const double unit = std::sqrt(0.01 / 1e-15) / (0.01 / 8e-9);  // inner frequency over the tide
  Simulation simulation(stars, {}, {});
  double highest = 0, when = 0;
  for (double time = unit / 10; time < 3.5 * unit; time += unit / 10) {
    simulation.run_until(time);
    const double e = PairOrbit(simulation.particles(), 0, 111).e;
    if (e > highest) highest = e, when = time;
  }
  EXPECT_NEAR(highest, std::sqrt(1 - 5.0 / 3 * std::pow(std::cos(inclination), 2)), 0.005);
  EXPECT_NEAR(when / unit, 2.05, 0.1);  // by integrating the averaged equations
}

TEST(ClusterTriple, OfBillionsOfOrbitsCostsNoStepsAndKeepsItsEnergy) {
  Particles stars = star_cluster(110);
  stars.mass[0] = 1e-4;
  split_star(stars, 0, 0.3, {1e-7, 0.3, 0, 0, 0, 1});
  split_star(stars, 0, 0.5, {1e-8, 0.1, 1.5, 0, 0, 1});
  Simulation simulation(stars, {}, {});
  simulation.run_until(0.5);
  EXPECT_LT(simulation.step(), 100U);
  EXPECT_NEAR(plain_energy(simulation.particles()), plain_energy(stars), 1e-4 * own_energy);
  EXPECT_NEAR(PairOrbit(simulation.particles(), 0, 111).a / 1e-8, 1, 0.01);
}

}  // namespace
}  // namespace galsim::test
