// Files that are plainly in other units than G = 1 are refused, and no others.
#include <cmath>

#include "galsim.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

// The units that it advises, or nothing.
std::string advice_for(const Particles& particles) {
  const auto input = reader_of(particles);
  check_units(*input);
  const std::vector<Objection>& objections = input->contents().objections;
  return objections.empty() ? "" : objections[0].likely_units;
}

Particles scaled(Particles particles, double length, double mass, double speed) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (double& x : particles.position[axis]) x *= length;
    for (double& v : particles.velocity[axis]) v *= speed;
  }
  for (double& m : particles.mass) m *= mass;
  return particles;
}

// The same motions, of a system that has G = 1, in these units.
Particles in_units(const Particles& particles, double length, double mass, const char* units) {
  return scaled(particles, length, mass, std::sqrt(parse_units(units).G() * mass / length));
}

Particles lone_orbit(double radial, double tangential) {
  Particles pair(3, 2);
  pair.mass[0] = pair.position[0][1] = 1;
  pair.velocity[0][1] = radial;
  pair.velocity[1][1] = tangential;
  return pair;
}

TEST(CheckUnits, PlanetsAreKnownInTheirUsualUnits) {
  for (const auto& [length, mass, units] : {std::tuple{1.0, 1.0, "au,Msun,day"},
                                            {1.0, 1.0, "au,Msun,yr"},
                                            {1.0, 0.3, "au,Msun,km/s"},
                                            {1.0, 2e30, "au,kg,day"},
                                            {1.5e8, 2e30, "km,kg,s"},
                                            {1.5e11, 2e30, "m,kg,s"},
                                            {1.5e13, 2e33, "cm,g,s"},
                                            {1.0, 3.3e5, "au,Mearth,day"}}) {
    EXPECT_EQ(advice_for(in_units(make_solar_system(), length, mass, units)), units);
    EXPECT_EQ(advice_for(in_units(lone_orbit(0, 1), length, mass, units)), units);
  }
  EXPECT_EQ(advice_for(make_solar_system()), "");
}

TEST(CheckUnits, SoArePlanetsAroundABinary) {
  Particles bodies(3, 4);
  bodies.mass = {0.5, 0.5, 0, 0};
  bodies.position = {{{-1, 1, 0, 0}, {0, 0, 9, -16}, {0, 0, 0, 0}}};
  bodies.velocity = {{{0, 0, -1.0 / 3, 0.25}, {-0.354, 0.354, 0, 0}, {0, 0, 0, 0}}};
  EXPECT_EQ(advice_for(bodies), "");
  EXPECT_EQ(advice_for(in_units(bodies, 1, 1, "au,Msun,yr")), "au,Msun,yr");
}

TEST(CheckUnits, ClustersAndGalaxiesAreKnownInTheirUsualUnits) {
  for (const Particles& model : {make_plummer(3, 20000, 1), make_hernquist(3, 500, 2),
                                 make_king(3, 100, 3, 6), make_collision(3, 6000, 4)}) {
    for (const auto& [length, mass, units] : {std::tuple{3.0, 5.0, "kpc,1e10Msun,km/s"},
                                              {0.01, 1e-5, "kpc,1e10Msun,km/s"},
                                              {2.0, 1e4, "pc,Msun,km/s"},
                                              {3.0, 5e10, "kpc,Msun,km/s"},
                                              {3.0, 5e10, "kpc,Msun,Myr"},
                                              {1e20, 1e41, "m,kg,s"}}) {
      if (mass < 1 && model.size() != 100) continue;  // only the cluster is as fast as a real one
      EXPECT_EQ(advice_for(in_units(model, length, mass, units)), units) << model.size();
    }
  }
}

TEST(CheckUnits, ColdUnboundAndPassingSystemsAreLetBe) {
  for (const std::size_t count : {3U, 10U, 300U, 20000U}) {
    for (const double speed : {0.0, 1e-6, 1e-3, 0.03, 0.066, 0.3, 1.0, 3.0, 10.0, 30.0}) {
      EXPECT_EQ(advice_for(scaled(make_plummer(3, count, 1), 1, 1, speed)), "")
          << count << " " << speed;
    }
  }
  for (const double tangential : {0.0, 0.001, 0.01, 0.1, 2.0, 4.0, 10.0, 100.0}) {
    EXPECT_EQ(advice_for(lone_orbit(0, tangential)), "") << tangential;
  }
  EXPECT_EQ(advice_for(lone_orbit(-6.28, 0.1)), "");

  Particles two_clusters = make_plummer(3, 2000, 1);
  for (std::size_t i = 0; i < 1000; ++i) {
    two_clusters.position[0][i] += 1000;
    two_clusters.velocity[1][i] += 12;
  }
  EXPECT_EQ(advice_for(two_clusters), "");
}

class GalUnits : public testing::Test, public Sandbox {
 protected:
  std::string notes(const std::string& text, const std::string& flags = "") const {
    write("a.csv", text);
    return run("gal forces a.csv " + flags).err;
  }
};

// The planet's place after 365 days is by REBOUND's IAS15.
TEST_F(GalUnits, EachCommandThatComputesRefusesAndNamesTheUnits) {
  write("a.csv", "mass,x,y,vx,vy\n1,0,0,0,0\n3e-6,1,0,0,0.0172\n1e-3,0,5,-0.0077,0\n");
  for (const std::string command : {"forces a.csv", "run a.csv -o b.csv --until 365",
                                    "tune a.csv --steps 1 --dt 1 --max-diff 1"}) {
    expect_refusal(run("gal " + command), 1, "--units au,Msun,day");
    expect_refusal(run("gal " + command + " --as-is"), 1, "--units au,Msun,day");
    check("gal " + command + " --G 1");
    check("gal " + command + " --units au,Msun,day");
  }
  EXPECT_NEAR(read_particles(path("b.csv")).position[1][1], -0.001464, 1e-6);
  EXPECT_THAT(check("gal info a.csv"), HasSubstr("G is unknown"));
  check("gal render a.csv -o a.png --size 32");
}

TEST_F(GalUnits, APasserByIsNoSignOfUnits) {
  EXPECT_EQ(notes("mass,x,y,vx,vy\n1,0,0,0,0\n0.001,5,0,0,0.4474\n0.5,-1000,20,1,0\n"), "");
}

TEST_F(GalUnits, AUnitThatIsMentionedCountsUnlessTheSpeedsSuitG1) {
  EXPECT_THAT(notes("x (kpc),y,m\n1,2,3\n"), HasSubstr("has the column 'x (kpc)'"));
  EXPECT_THAT(notes("# in AU\nx,y,m\n1,2,3\n"), HasSubstr("mentions AU"));
  EXPECT_EQ(notes("# in AU\nx,y,vx,vy,m\n0,0,0,0,1\n1,0,0,1,1e-3\n"), "");
  expect_refusal(run("gal info a.csv --units m,kg"), 2, "a length, a mass");
}

TEST_F(GalUnits, AMilliparsecIsNoMegaparsec) {
  const std::string rows = ",y [mpc],vx [km/s],vy [km/s],m [Msun]\n0,0,0,0,4e6\n5,0,0,1000,10\n";
  EXPECT_THAT(notes("x [mpc]" + rows), HasSubstr("mpc may be a milliparsec or a megaparsec"));
  EXPECT_NEAR(json_number(check("gal forces a.csv --json --units 1e-3pc,Msun,km/s"), "G"), 4.3,
              1e-3);
  EXPECT_THAT(notes("x [pc]" + rows), HasSubstr("write 1e-3 pc or Mpc"));
  EXPECT_THROW(parse_units("mpc,Msun,km/s"), Error);
}

}  // namespace
}  // namespace galsim::test
