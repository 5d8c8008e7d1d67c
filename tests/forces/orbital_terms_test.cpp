// The forces around a primary against their closed forms, and the choice of bodies that feel them.
#include <cmath>

#include "forces/terms/other_forces.h"
#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

constexpr Integrator planetary_integrators[] = {Integrator::radau, Integrator::wh};

const double one_orbit = 2 * std::acos(-1.0), many_orbits = 40 * one_orbit;
// The closed forms are means over an orbit. They leave out terms of about 1 / many_orbits.
constexpr double secular_tolerance = 0.01;

// A planet at the apocentre and ascending node of an orbit with a = 1, and then its star. Their
// masses add up to 1, and both move, so that only relative motion gives the right answers.
Particles planet_and_star(int dim, double e, double inc = 0, double mass = 1e-7, double mu = 1) {
  Particles pair(dim, 2);
  pair.mass = {mass, 1 - mass};
  const double speed = std::sqrt(mu * (1 - e) / (1 + e));
  pair.position[0] = {3 + 1 + e, 3};
  pair.velocity[0] = {0.125, 0.125};
  pair.velocity[1][0] = speed * std::cos(inc);
  if (dim == 3) pair.velocity[2][0] = speed * std::sin(inc);
  return pair;
}

// Of the first body around the second. Both angles start at 0: they are the longitude of the node,
// and the angle from the node to the apocentre.
struct Osculating {
  explicit Osculating(const Particles& pair, double mu = 1) {
    std::array<double, 3> x{}, v{};
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(pair.dim); ++axis) {
      x[axis] = pair.position[axis][0] - pair.position[axis][1];
      v[axis] = pair.velocity[axis][0] - pair.velocity[axis][1];
    }
    const double hx = x[1] * v[2] - x[2] * v[1], hy = x[2] * v[0] - x[0] * v[2],
                 hz = x[0] * v[1] - x[1] * v[0], h = std::hypot(hx, hy, hz);
    r = std::hypot(x[0], x[1], x[2]);
    a = 1 / (2 / r - (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) / mu);
    const double e_cos = h * h / (mu * r) - 1;
    const double e_sin = h * (x[0] * v[0] + x[1] * v[1] + x[2] * v[2]) / (mu * r);
    e = std::hypot(e_cos, e_sin);
    inc = std::atan2(std::hypot(hx, hy), hz);
    node = inc > 0 ? std::atan2(hx, -hy) : 0;
    const double along = x[0] * std::cos(node) + x[1] * std::sin(node);
    const double across = (x[1] * std::cos(node) - x[0] * std::sin(node)) / std::cos(inc);
    apse = std::remainder(std::atan2(across, along) - std::atan2(-e_sin, -e_cos), one_orbit);
  }

  double r, a, e, inc, node, apse;
};

class OrbitalTerms : public testing::TestWithParam<Integrator> {
 protected:
  static Simulation with_force(const Particles& start, const std::string& force,
                               double dt = one_orbit / 100) {
    Stepping stepping{GetParam(), dt};
    stepping.forces = {parse_force(force)};
    return Simulation(start, {}, stepping);
  }

  static Osculating after_many_orbits(const Particles& start, const std::string& force,
                                      double mu = 1) {
    Simulation simulation = with_force(start, force);
    simulation.run_until(many_orbits);
    return Osculating(simulation.particles(), mu);
  }

  static void expect_rate(double change, double rate) {
    EXPECT_NEAR(change / (rate * many_orbits), 1, secular_tolerance);
  }
};

INSTANTIATE_TEST_SUITE_P(Each, OrbitalTerms, testing::ValuesIn(planetary_integrators),
                         [](const auto& each) { return name_of(each.param); });

TEST_P(OrbitalTerms, MigrationChangesOnlyTheSemiMajorAxisInEitherDirection) {
  for (const auto& [dim, tau] : {std::pair{3, 1e4}, {2, -1e4}}) {
    const double inc = dim == 3 ? 0.4 : 0;
    const Osculating end =
        after_many_orbits(planet_and_star(dim, 0.3, inc), "migration:tau_a=" + std::to_string(tau));
    expect_rate(std::log(end.a), -1 / tau);
    EXPECT_NEAR(end.e, 0.3, 2 / std::abs(tau));  // it swings by this much within an orbit
    EXPECT_NEAR(end.inc, inc, 1e-9);
  }
}

TEST_P(OrbitalTerms, MigrationDampsEccentricityAndInclination) {
  const double e = 0.04, inc = 0.05, tau_e = 2e4, tau_inc = 5e4;
  const Osculating end =
      after_many_orbits(planet_and_star(3, e, inc), "migration:tau_e=2e4,tau_inc=5e4");
  expect_rate(std::log(end.e / e), -1 / tau_e);
  expect_rate(std::log(end.inc / inc), -1 / tau_inc);
  expect_rate(std::log(end.a), -2 * (end.e * e / tau_e + end.inc * inc / tau_inc));
}

TEST_P(OrbitalTerms, WeakDragShrinksAnOrbitByTheHeadwind) {
  const Particles start = planet_and_star(2, 0);
  expect_rate(std::log(after_many_orbits(start, "drag:stopping_time=1e4").a), -2 / 1e4);
  expect_rate(std::log(after_many_orbits(start, "drag:stopping_time=1e3,kepler_fraction=0.9").a),
              -2 * 0.1 / 1e3);
}

// Weidenschilling's drift is 2 eta v St / (1 + St^2), where the gas lags by eta v.
TEST_P(OrbitalTerms, DragGivesTheRadialDriftOfAPebble) {
  const double eta = 1e-5, stokes = 2;
  Simulation simulation = with_force(planet_and_star(3, 0, 0, 0),
                                     "drag:stopping_time=2,kepler_fraction=0.99999", 0.025);
  simulation.run_until(20);
  const double settled = Osculating(simulation.particles()).r;
  simulation.run_until(30);
  const double speed = (settled - Osculating(simulation.particles()).r) / 10;
  EXPECT_NEAR(speed / (2 * eta * stokes / (1 + stokes * stokes)), 1, secular_tolerance);
}

TEST_P(OrbitalTerms, J2TurnsTheNodeAndTheApse) {
  const double e = 0.3, inc = 0.5, cosine = std::cos(inc);
  const double strength = 1e-3 * std::pow(0.1 / (1 - e * e), 2);
  const std::string force = "oblateness:J2=1e-3,radius=0.1";
  const Osculating end = after_many_orbits(planet_and_star(3, e, inc), force);
  expect_rate(end.node, -1.5 * strength * cosine);
  expect_rate(end.apse, 0.75 * strength * (5 * cosine * cosine - 1));
  expect_rate(after_many_orbits(planet_and_star(2, e), force).apse, 1.5 * strength);
}

TEST_P(OrbitalTerms, J4TurnsTheNode) {
  const double inc = 0.5, strength = -0.1 * std::pow(0.1, 4);
  expect_rate(
      after_many_orbits(planet_and_star(3, 0, inc), "oblateness:J2=0,J4=-0.1,radius=0.1").node,
      15 * strength * std::cos(inc) * (4 - 7 * std::pow(std::sin(inc), 2)) / 16);
}

// The orbit lies in the plane z = 0, so it is inclined only to the primary's equator. Its pole
// turns backwards about the spin axis, on a circle of radius sin(tilt), and so sets off along y.
TEST_P(OrbitalTerms, AnOrbitPrecessesAboutATiltedAxis) {
  const Osculating end =
      after_many_orbits(planet_and_star(3, 0), "oblateness:J2=1e-3,radius=0.1,spin_x=3,spin_z=4");
  expect_rate(-end.inc * std::cos(end.node), 1.5e-5 * 0.8 * 0.6);
}

TEST_P(OrbitalTerms, OblatenessConservesEnergyAndMomentum) {
  Particles start = planet_and_star(3, 0.3, 0.5);
  start.velocity[0] = {0, 0};  // the star's own motion would dwarf the planet's in the totals
  Simulation simulation = with_force(
      start, "oblateness:J2=4e-3,J4=-4e-3,radius=0.5,spin_x=1,spin_y=2,spin_z=2", one_orbit / 1000);
  for (int time = 1; time <= 6; ++time) {
    simulation.run_until(time);
    EXPECT_NEAR(simulation.drift().energy, 0, 1e-5);  // the term holds about 1e-3 of the energy
    EXPECT_NEAR(simulation.drift().momentum, 0, 1e-10);
  }
}

// Wyatt and Whipple's rates, in the gravity that the pressure has weakened.
TEST_P(OrbitalTerms, RadiationShrinksAndRoundsTheOrbitOfAGrain) {
  const double e = 0.3, beta = 1e-4, drag = beta / 100, root = std::sqrt(1 - e * e);
  const Osculating end = after_many_orbits(planet_and_star(3, e, 0.5, 0, 1 - beta),
                                           "radiation:beta=1e-4,c=100", 1 - beta);
  expect_rate(end.a - 1, -drag * (2 + 3 * e * e) / std::pow(root, 3));
  expect_rate(end.e - e, -2.5 * drag * e / root);
}

TEST_P(OrbitalTerms, RelativityTurnsTheApseOfAChosenBody) {
  const double e = 0.3;
  expect_rate(after_many_orbits(planet_and_star(2, e), "relativity:c=1000,body=1,primary=2").apse,
              3e-6 / (1 - e * e));
}

TEST_P(OrbitalTerms, TheChoiceFollowsABodyAndEndsWithIt) {
  Particles start(2, 4);
  start.mass = {0, 0, 1, 0};
  start.position[0] = {4, 1, 0, -1};
  start.velocity[1] = {0.5, 1, 0, -1};
  Simulation simulation = with_force(start, "migration:tau_a=1e4,body=2,primary=3");
  simulation.remove({1});
  simulation.run_until(many_orbits);
  expect_rate(std::log(Osculating(simulation.particles()).a), -1e-4);
  simulation.remove({2});
  Simulation resumed(simulation.save());
  resumed.run_until(many_orbits + one_orbit);
  EXPECT_NEAR(Osculating(resumed.particles()).a, 1, 1e-9);
}

const char* const every_orbital_term[] = {
    "relativity:c=10", "drag:stopping_time=3,kepler_fraction=0.5", "migration:tau_a=-3,tau_e=2",
    "oblateness:J2=0.1,radius=0.5,J4=0.01,spin_z=-2", "radiation:beta=0.1,c=10"};

// The heaviest is the second.
Particles five_bodies(int dim) {
  Particles bodies(dim, 5);
  bodies.mass = {1, 9, 2, 3, 4};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    for (std::size_t i = 0; i < bodies.size(); ++i) {
      bodies.position[axis][i] = std::sin(static_cast<double>(7 * i + axis));
      bodies.velocity[axis][i] = std::cos(static_cast<double>(3 * i + axis));
    }
  }
  return bodies;
}

// With an x for each row that the force moves, and a dot for the others.
std::string rows_moved(const std::string& force, const Particles& bodies) {
  Forces forces(bodies.dim, bodies.size());
  parse_force(force)->add_accelerations(moving_bodies(bodies), 0, 1, forces.field());
  std::string marks;
  for (const double a : forces.acceleration[0]) marks += a != 0 ? 'x' : '.';
  return marks;
}

TEST(ChosenBodies, AloneFeelTheForceBesideThePrimarysRecoil) {
  for (const std::string force : every_orbital_term) {
    SCOPED_TRACE(force);
    const std::string primary = parse_force(force)->traits().has_energy ? "x" : ".";
    for (const int dim : {2, 3}) {
      Particles bodies = five_bodies(dim);
      EXPECT_EQ(rows_moved(force, bodies), "x" + primary + "xxx");
      EXPECT_EQ(rows_moved(force + ",body=4", bodies), "." + primary + ".x.");
      EXPECT_EQ(rows_moved(force + ",first=2,last=3,primary=5", bodies), ".xx." + primary);
      bodies.id = {50, 40, -30, 9007199254740991, 10};
      EXPECT_EQ(rows_moved(force + ",first=50", bodies), "x" + primary + ".x.");
      EXPECT_EQ(rows_moved(force + ",last=10,primary=50", bodies), primary + ".x.x");
      EXPECT_EQ(rows_moved(force + ",primary=1", bodies), ".....");  // as when it has left
      EXPECT_EQ(rows_moved(force + ",body=1", bodies), ".....");
    }
  }
}

TEST(ChosenBodies, AreKeptByTheDescription) {
  for (const std::string force : every_orbital_term) {
    const std::string text = force + ",first=100000,last=9007199254740991,primary=-1";
    EXPECT_EQ(parse_force(text)->description(), text);
    EXPECT_EQ(parse_force(force)->description(), force);
  }
}

TEST(ChosenBodies, MistakesAreRefused) {
  Particles bodies = five_bodies(2);
  bodies.id = {1, 2, 3, 3, 5};
  bodies.mass[4] = 0;
  const auto expect_refused = [&](const char* force, const char* reason) {
    const auto start = [&] {
      Stepping stepping;
      stepping.forces = {parse_force(force)};
      const Simulation simulation(bodies, {}, stepping);
    };
    EXPECT_THAT(start, testing::ThrowsMessage<Error>(HasSubstr(reason))) << force;
  };
  expect_refused("relativity:c=9,body=4", "the id 4, which no particle has");
  expect_refused("relativity:c=9,first=0", "the id 0, which no particle has");
  expect_refused("drag:stopping_time=1,last=6", "the id 6, which no particle has");
  expect_refused("oblateness:J2=1,radius=1,primary=7", "the id 7, which no particle has");
  expect_refused("relativity:c=9,primary=3", "several particles have it");
  expect_refused("relativity:c=9,primary=5", "has no mass");
  expect_refused("relativity:c=9,body=2", "that is its primary");
  expect_refused("relativity:c=9,body=1.5", "whole number");
  expect_refused("relativity:c=9,body=9007199254740993", "below 2^53");
  expect_refused("relativity:c=9,body=1,last=3", "either body, or first and last");
  expect_refused("relativity:c=9,first=3,last=1", "first to be at most last");
  expect_refused("migration:body=1", "at least one of tau_a");
  expect_refused("migration:tau_a=0", "other than 0");
  expect_refused("migration:tau_e=-1", "above 0");
  expect_refused("oblateness:J2=1,radius=1,spin_x=0", "other than 0");
  expect_refused("oblateness:J2=1,radius=1,spin_x=1,spin_z=1", "needs 3D particles");
  bodies.mass.assign(5, 0);
  expect_refused("drag:stopping_time=1", "needs a particle with a mass");
}

using ChosenBodiesInGal = User;

TEST_F(ChosenBodiesInGal, ARunIsResumedAfterTheBodyHasEscaped) {
  write("a.csv", "x,y,vx,vy,m\n5,0,3,0,1e-6\n0,0,0,0,1\n1,0,0,1,1e-6\n");
  const std::string start =
      "gal run a.csv --escape 6 --force migration:tau_a=1e3,first=3 --force "
      "drag:stopping_time=1e3,body=";
  check(start + "1 -o b.csv --until 1 --checkpoint c.hdf5 --interval 1");
  check("gal resume c.hdf5 --until 2");
  check(start + "1 -o whole.csv --until 2 --interval 1 && cmp b.csv whole.csv");
  EXPECT_THAT(columns_in(read("b.csv"))["id"], testing::ElementsAre(2, 3));
  expect_refusal(run(start + "4 -o d.csv --until 1"), 1, "the force drag names the id 4");
}

}  // namespace
}  // namespace galsim::test
