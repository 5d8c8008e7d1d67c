// Systems that are put together, and particles whose types are in any order.
#include <cmath>

#include "elements.h"
#include "initial_conditions.h"
#include "models.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::ElementsAre;

constexpr double half_turn = 3.14159265358979323846;

// Two equal bodies, far from the origin, that spin about the z axis.
InitialConditions dumbbell(double mass) {
  Particles p(3, 2);
  p.mass = {mass / 2, mass / 2};
  p.position[0] = {100.1, 99.9};
  p.velocity[1] = {8, 6};
  p.type = {1, 3};
  Contents contents(p);
  contents.physics = Physics{Law::plummer, 0.01 * mass, 2};
  return {p, contents};
}

RelativeState centre_of_system(const Particles& p, double system) {
  RelativeState centre;
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t axis = 0; axis < 3 && p.extra.at("system")[i] == system; ++axis) {
      centre.position[axis] += p.position[axis][i] / 2;
      centre.velocity[axis] += p.velocity[axis][i] / 2;
    }
  }
  return centre;
}

TEST(Combine, GivesTheOrbitThatWasAskedFor) {
  for (const auto& [q, e, r] :
       {std::array{2.0, 0.0, 2.0}, {2, 0.5, 6}, {2, 0.9, 11}, {2, 1, 50}, {2, 3, 9}, {0, 1, 9}}) {
    const Particles p = combine(dumbbell(1), dumbbell(3), {q, e, r}).particles;
    const RelativeState a = centre_of_system(p, 1), b = centre_of_system(p, 2);
    RelativeState state;
    double approach = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      EXPECT_NEAR(a.position[axis] + 3 * b.position[axis], 0, 1e-12);
      EXPECT_NEAR(a.velocity[axis] + 3 * b.velocity[axis], 0, 1e-12);
      state.position[axis] = b.position[axis] - a.position[axis];
      state.velocity[axis] = b.velocity[axis] - a.velocity[axis];
      approach -= state.position[axis] * state.velocity[axis];
    }
    const OsculatingOrbit orbit = orbit_of(state, 2 * 4);
    EXPECT_NEAR(std::hypot(state.position[0], state.position[1]), r, 1e-12);
    EXPECT_NEAR(orbit.pericentre, q, 1e-12);
    EXPECT_NEAR(orbit.e, e, 1e-12);
    EXPECT_GT(approach, -1e-12);
    if (q == 0) {
      EXPECT_NEAR(approach, r * std::sqrt(2 * 8 / r), 1e-12);
    } else if (e > 0) {
      EXPECT_EQ(orbit.inc, 0);
      EXPECT_NEAR(std::cos(orbit.omega), 1, 1e-12);
    }
  }
}

TEST(Combine, TiltsEachAndKeepsThemApart) {
  Encounter encounter{2};
  encounter.tilt = {0, half_turn / 2};
  encounter.node = {0, half_turn / 2};
  const Particles p = combine(dumbbell(1), dumbbell(3), encounter).particles;
  EXPECT_THAT(p.type, ElementsAre(1, 1, 3, 3));
  EXPECT_THAT(p.id, ElementsAre(1, 3, 2, 4));
  EXPECT_THAT(p.extra.at("system"), ElementsAre(1, 2, 1, 2));
  EXPECT_THAT(p.softening, ElementsAre(0.01, 0.03, 0.01, 0.03));
  EXPECT_NEAR(p.position[0][0] - p.position[0][2], 0.2, 1e-12);
  EXPECT_NEAR(p.position[1][1] - p.position[1][3], 0.2, 1e-12);
  EXPECT_NEAR(p.velocity[2][1] - p.velocity[2][3], 2, 1e-12);

  const InitialConditions two = combine(dumbbell(1), dumbbell(3), encounter);
  EXPECT_THAT(combine(dumbbell(1), two, encounter).particles.extra.at("system"),
              ElementsAre(1, 2, 3, 1, 2, 3));
}

TEST(Concatenate, ShiftsIdsOnlyIfTheyClash) {
  InitialConditions a = dumbbell(1), b = dumbbell(1);
  EXPECT_TRUE(concatenate(a, b).particles.id.empty());
  a.particles.id = {9, 4};
  EXPECT_THAT(concatenate(a, b).particles.id, ElementsAre(9, 4, 10, 11));
  b.particles.id = {7, 5};
  EXPECT_THAT(concatenate(a, b).particles.id, ElementsAre(9, 4, 7, 5));
  b.particles.id = {7, 4};
  EXPECT_THAT(concatenate(a, b).particles.id, ElementsAre(9, 4, 13, 10));
  b.particles.id = {7, 7};
  EXPECT_THROW(concatenate(a, b), Error);
  a.particles.id = b.particles.id = {1, INT64_MAX};
  EXPECT_THROW(concatenate(a, b), Error);
}

TEST(TypesInAnyOrder, AreWrittenWithIdsOrInTheirOwnOrder) {
  const Sandbox box;
  Particles p = concatenate(dumbbell(1), dumbbell(3)).particles;
  p.text["name"] = {"a", "b", "c", "d"};
  write_particles(box.path("a.hdf5"), p);
  const Particles sorted = read_particles(box.path("a.hdf5"));
  EXPECT_THAT(sorted.type, ElementsAre(1, 1, 3, 3));
  EXPECT_THAT(sorted.id, ElementsAre(1, 3, 2, 4));
  EXPECT_THAT(sorted.mass, ElementsAre(0.5, 1.5, 0.5, 1.5));
  EXPECT_THAT(sorted.text.at("name"), ElementsAre("a", "c", "b", "d"));
  write_particles(box.path("a.csv"), p);
  EXPECT_EQ(read_particles(box.path("a.csv")).mass, p.mass);
  EXPECT_EQ(read_particles(box.path("a.csv")).text, p.text);
}

class GalCombine : public User {};

TEST_F(GalCombine, ConvertsUnitsAndLeavesSystemsThatAreApart) {
  check("gal generate galaxy -n 100 -o a.hdf5");
  check(
      "gal generate king -n 10 --units pc,1e3Msun,m/s --mass 2 --radius 5 --position 9000,0,0 "
      "--velocity 0,2e5,0 -o b.csv");
  EXPECT_THAT(run("gal combine a.hdf5 b.csv -o c.hdf5").err, HasSubstr("ids from 101 to 110"));
  const Particles b = read_particles(path("b.csv")), both = read_particles(path("c.hdf5"));
  const auto row =
      static_cast<std::size_t>(std::find(both.id.begin(), both.id.end(), 101) - both.id.begin());
  EXPECT_NEAR(both.mass.at(row), 200, 1e-10);
  EXPECT_NEAR(both.position[0][row], b.position[0][0] / 1000, 1e-13);
  EXPECT_NEAR(both.velocity[1][row], b.velocity[1][0] / 1000, 1e-11);
  EXPECT_NEAR(both.softening[row], b.softening[0] / 1000, 1e-16);
  EXPECT_EQ(both.position[2][0], read_particles(path("a.hdf5")).position[2][0]);
}

TEST_F(GalCombine, AFileWhoseGDependsOnTheCountKeepsItsOrbits) {
  check("gal generate ellipse -n 31 -o a.gal && gal combine a.gal a.gal --pericentre 1 -o b.gal");
  EXPECT_DOUBLE_EQ(read_particles(path("b.gal")).mass[0],
                   2 * read_particles(path("a.gal")).mass[0]);
}

TEST_F(GalCombine, RefusesWrongCalls) {
  check("gal generate galaxy -n 100 -o a.hdf5 && gal generate plummer -n 100 -o b.csv");
  const auto refuses = [&](const std::string& words, const std::string& cause) {
    expect_refusal(run("gal combine -o c.hdf5 " + words), 2, cause);
  };
  refuses("a.hdf5 a.hdf5", "--in-place");
  refuses("a.hdf5 b.csv --pericentre 1", "G = 1 and no units");
  refuses("a.hdf5 a.hdf5 --separation 50", "needs its --pericentre");
  refuses("a.hdf5 a.hdf5 --pericentre 10 --separation 5", "at least the pericentre");
  refuses("a.hdf5 a.hdf5 --pericentre 10 --eccentricity 0.5 --separation 31", "apocentre 30");
  refuses("a.hdf5 a.hdf5 --pericentre 10 --tilt 30", "an angle for each");
  refuses("b.csv b.csv --pericentre 10kpc", "no physical units");
  refuses("binary.csv binary.csv --pericentre 9 --tilt 0,30", "cannot be tilted");
  refuses("b.csv binary.csv --pericentre 9", "in 2D cannot join");
  refuses("a.hdf5 a.hdf5 --in-place -o a.hdf5", "would replace");
  EXPECT_FALSE(has("c.hdf5"));
  check("gal combine a.hdf5 b.csv --units kpc,1e10Msun,km/s --pericentre 10kpc -o c.hdf5");
}

}  // namespace
}  // namespace galsim::test
