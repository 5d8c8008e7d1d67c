// Orbital elements, in the library, in tables and in Mercury's files.
#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using Coordinates = std::array<double, 6>;
using testing::ElementsAre;
using testing::ThrowsMessage;

constexpr double straight_angle = 3.14159265358979323846, one_degree = straight_angle / 180;

Coordinates coordinates_of(const RelativeState& state) {
  const auto& [x, v] = state;
  return {x[0], x[1], x[2], v[0], v[1], v[2]};
}

Coordinates coordinates_of(const Particles& all, std::size_t row,
                           std::optional<std::size_t> origin = {}) {
  Coordinates values{};
  for (std::size_t k = 0; k < 6; ++k) {
    const std::vector<double>& column = (k < 3 ? all.position : all.velocity)[k % 3];
    values[k] = column.at(row) - (origin ? column.at(*origin) : 0);
  }
  return values;
}

auto is_close_to(const Coordinates& wanted, double tolerance = 1e-13) {
  return testing::Pointwise(testing::DoubleNear(tolerance), wanted);
}

TEST(Elements, AgreeWithRebound) {
  const std::vector<Elements> elements{
      {},
      {1.2, 0.3, 20 * one_degree, 40 * one_degree, 100 * one_degree, 250 * one_degree},
      {-3, 1.7, 130 * one_degree, 300 * one_degree, 10 * one_degree, -50 * one_degree}};
  // The last body as REBOUND 5.2.5 places it, around the star and in Jacobi coordinates.
  const Coordinates wanted[] = {{2.931590284084864, 0.04158237761535859, -3.123211328769045,
                                 -0.6193566528259552, -1.062020831792369, 1.215618217815158},
                                {3.016035192066203, 0.04772544821693048, -3.141254889419434,
                                 -0.6646440074772254, -1.006748302763371, 1.285869646750087}};
  for (const bool is_jacobi : {false, true}) {
    const Particles bodies = from_elements({1.5, 0.1, 0.02}, elements, 2.5, {{}, is_jacobi});
    EXPECT_THAT(coordinates_of(bodies, 2), is_close_to(wanted[is_jacobi]));
    const std::vector<OsculatingOrbit> orbits = orbits_of(bodies, 2.5, {{}, is_jacobi});
    for (const std::size_t row : {1U, 2U}) {
      const OsculatingOrbit& found = orbits[row];
      const Elements& given = elements[row];
      EXPECT_THAT((Coordinates{found.a, found.e, found.inc, found.Omega, found.omega, found.M}),
                  is_close_to({given.a, given.e, given.inc, given.Omega, given.omega, given.M}));
    }
  }
}

TEST(Elements, CircularFlatAndStraightOrbitsHavePlainValues) {
  const auto values = [](const RelativeState& state) {
    const OsculatingOrbit orbit = orbit_of(state, 4);
    return Coordinates{orbit.a, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.M};
  };
  constexpr double pi = straight_angle;
  EXPECT_THAT(values({{0, 1, 0}, {-2, 0, 0}}), is_close_to({1, 0, 0, 0, 0, pi / 2}));
  EXPECT_THAT(values({{0, 1, 0}, {2, 0, 0}}), is_close_to({1, 0, pi, 0, 0, 1.5 * pi}));
  EXPECT_THAT(values({{2, 0, 0}, {0, 0, 0}}), is_close_to({1, 1, 0, 0, pi, pi}));
  EXPECT_THAT(values({{0, 0, 2}, {0, 0, 0}}), is_close_to({1, 1, pi / 2, 0, 1.5 * pi, pi}));
  EXPECT_NEAR(orbit_of({{0, 1, 0}, {-2, 0, 0}}, 4).period, pi, 1e-15);
  const OsculatingOrbit parabola = orbit_of({{2, 0, 0}, {0, 2, 0}}, 4);
  EXPECT_THAT((std::array{parabola.a, parabola.e, parabola.M, parabola.pericentre}),
              ElementsAre(HUGE_VAL, 1, 0, 2));
}

// By Barker's equation, a parabola with q = mu = 1 has f = 90 degrees at the time 4 sqrt(2) / 3.
TEST(Elements, KeplersEquationKeepsItsDigitsNearAParabola) {
  const double speed = std::sqrt(0.5);
  for (const double gap : {0x1p-44, -0x1p-44}) {
    const double M = 4 * std::sqrt(2.0) / 3 * std::pow(std::abs(gap), 1.5);
    EXPECT_THAT(coordinates_of(state_of({1 / gap, 1 - gap, 0, 0, 0, M}, 1)),
                is_close_to({0, 2, 0, -speed, speed, 0}, 1e-12));
  }
}

TEST(Elements, InJacobiCoordinatesAPlanetCountsTogetherWithItsMoon) {
  const std::vector<Elements> elements{{1}, {}, {8}};
  const Particles bodies = from_elements({1, 4, 3}, elements, 1, {{2, 1, 1}, true});
  EXPECT_THAT(coordinates_of(bodies, 0, 2), is_close_to({1, 0, 0, 0, 2, 0}));
  EXPECT_THAT(coordinates_of(bodies, 1), is_close_to({-4, 0, 0, 0, -0.5, 0}));
  const auto in_a_ring = [&] { from_elements({1, 4, 3}, elements, 1, {{2, 1, 0}}); };
  EXPECT_THAT(in_a_ring, ThrowsMessage<Error>(HasSubstr("each other's primaries")));
}

class ElementsInFiles : public User {
 protected:
  std::unique_ptr<ParticleReader> open(const std::string& text) const {
    write("a.csv", text);
    return open_particles(path("a.csv"));
  }
  Coordinates second_in(const std::string& text) const {
    return coordinates_of(open(text)->take_all(), 1, 0);
  }
  Coordinates second_of(const std::string& name) const {
    return coordinates_of(read_particles(path(name)), 1, 0);
  }
  void expect_refused(const std::string& text, const std::string& cause) const {
    EXPECT_THAT([&] { open(text)->take_all(); }, ThrowsMessage<Error>(HasSubstr(cause))) << text;
  }
};

TEST_F(ElementsInFiles, EverySpellingGivesTheSameOrbit) {
  // The node is on the y axis, and the body is at apocentre, right below its star.
  for (const char* text : {
           "mass,a,e,inc,Omega,omega,M\n2,0,0,0,0,0,0\n1,1,0.5,90,90,90,180\n",
           "mass,a,e,inc,Omega,omega,M\n,,,deg,deg,deg,rad\n2,,,,,,\n1,1,.5,90,90,90,3."
           "141592653589793\n",
           "M,omega,Omega,i,ecc,a,m\n,,,,,,2\n180,90,90,90,0.5,1,1\n",
           "mass;q;e;incl;node;varpi;f\n2;;;;;;\n1;0,5;0,5;90;90;180;180\n",
           "m P e i_deg om_deg w_deg lambda_rad\n2 0 0 0 0 0 0\n1 3.6275987284684357 .5 90 90 90 "
           "0\n",
       }) {
    EXPECT_THAT(second_in(text), is_close_to({0, 0, -1.5, 0, 1, 0})) << text;
  }
  EXPECT_THAT(second_in("x,y,z,vx,vy,vz,mass,a,e\n0,0,0,0,0,0,1,0,0\n1,2,3,4,5,6,1,9,0.5\n"),
              is_close_to({1, 2, 3, 4, 5, 6}));
}

TEST_F(ElementsInFiles, WhatIsInDoubtIsRefused) {
  expect_refused("mass,a,e,inc,M\n1,,,,\n0,1,0,2,6\n", "inc and M may be in degrees or in radians");
  expect_refused("mass,a,e,M\n1,,,\n0,-1,2,100\n", "may be in degrees");
  expect_refused("mass,a,e,inc [deg],M\n1,,,,\n0,1,0,40,3\n", "M may be in degrees");
  expect_refused("mass,a,e,inc [grad]\n1,,,\n0,1,0,40\n", "not in a known unit of angle");
  expect_refused("mass,a,e,tilt\n1,,,\n0,1,0,40\n", "'tilt' may be meant");
  expect_refused("mass,a,e\n1,1,0\n0,2,0\n", "the central one is missing");
  expect_refused("mass,a,e\n1,,\n0,2,1.5\n", "line 3: a is 2, but e = 1.5 is a hyperbola");
  expect_refused("mass,a,e,primary\n1,,,\n0,2,0,Io\n", "line 3: no body has the name");
  expect_refused("# in Jacobi's way\nmass,a,e\n1,,\n0,2,0\n", "# coordinates: Jacobi");
  EXPECT_NEAR(second_in("# units: rad\nmass,a,e,M\n1,,,\n0,1,0,2\n")[0], std::cos(2), 1e-15);
}

TEST_F(ElementsInFiles, APrimaryIsNamedOrNumbered) {
  for (const std::string primary : {"Earth", "3"}) {
    const Particles bodies =
        open("name,mass,a,e,primary\nSun,99,,,\nMoon,1,1,0," + primary + "\nEarth,3,50,0,\n")
            ->take_all();
    EXPECT_THAT(coordinates_of(bodies, 1, 2), is_close_to({1, 0, 0, 0, 2, 0}));
  }
}

TEST_F(ElementsInFiles, TheVelocitiesAreMadeWithTheGOfTheRun) {
  write("bare.csv", "mass,a,e\n1,,\n0,1,0\n");
  write("au.csv", "mass [Msun],a [au],e\n1,,\n0,1,0\n");
  write("days.csv", "mass [Msun],P [day],e\n1,,\n0,365.256898,0\n");
  // A quarter of the Gaussian year, in each unit of time.
  for (const std::string start :
       {"bare.csv --until 1.5707963", "bare.csv --G 4 --until 0.7853982",
        "au.csv --until 0.2500047", "bare.csv --units au,Msun,day --until 91.314225",
        "au.csv --G 1 --until 1.5707963", "days.csv --units au,Msun,yr --until 0.2500047"}) {
    check("gal run " + start + " -o end.csv --overwrite");
    EXPECT_NEAR(second_of("end.csv")[0], 0, 1e-6) << start;
    EXPECT_NEAR(second_of("end.csv")[1], 1, 1e-6) << start;
  }
  EXPECT_THAT(run("gal convert bare.csv b.csv").err, HasSubstr("the velocities hold for G = 1"));
  EXPECT_THAT(run("gal convert bare.csv b.csv --G 9").err, HasSubstr("taken as 1, not 9"));
  EXPECT_THAT(second_of("b.csv"), is_close_to({1, 0, 0, 0, 3, 0}));
  expect_refusal(run("gal convert days.csv b.csv"), 1, "so G is unknown");
  const auto under_another_G = [&] {
    require_G_of_elements(open_particles(path("bare.csv"))->contents(), 2);
  };
  EXPECT_THAT(under_another_G, ThrowsMessage<Error>(HasSubstr("with G = 1, not 2")));
}

TEST_F(ElementsInFiles, WhatIsWrittenReadsBack) {
  write("start.csv",
        "name,id,x,y,z,vx,vy,vz,mass,radius,e,time\nb,7,1,2,3,.1,.2,-.1,0.01,0.25,5,3\n"
        "A,9,0,1,0,0,0,0,2,0.5,6,3\nc,4,-2,0,1,3,9,1,0.1,0,7,3\n");
  const Particles start = read_particles(path("start.csv"));
  for (const std::string flags :
       {"", "--primary A --G 3", "--primary 9 --jacobi --units au,Msun,yr",
        "--units pc,Msun,km/s"}) {
    check("gal convert start.csv orbits.csv --elements " + flags);
    const std::unique_ptr<ParticleReader> input = open_particles(path("orbits.csv"));
    const Particles back = input->take_all();
    for (const std::size_t row : {1U, 2U}) {
      EXPECT_THAT(coordinates_of(back, row, 0), is_close_to(coordinates_of(start, row, 0), 1e-10))
          << flags;
    }
    EXPECT_EQ(back.id, start.id);
    EXPECT_EQ(back.text, start.text);
    EXPECT_EQ(back.extra.at("radius"), start.extra.at("radius"));
    EXPECT_EQ(back.extra.at("extra_e"), start.extra.at("e"));
    EXPECT_EQ(input->contents().time, 3);
    EXPECT_EQ(input->contents().units.has_value(), flags.find("units") != flags.npos);
  }
  write("parabola.csv", "x,y,vx,vy,mass\n0,0,0,0,1\n0,2,-1,0,0\n");
  EXPECT_EQ(check("gal convert parabola.csv /dev/stdout --elements --G 1"),
            "q,e,inc (deg),Omega (deg),omega (deg),f (deg),mass\n0,0,0,0,0,0,1\n2,1,0,0,90,0,0\n");
  write("fall.csv", "x,y,vx,vy,mass\n0,0,0,0,1\n0,2,0,-1,1\n");
  expect_refusal(run("gal convert fall.csv b.csv --elements --G 1"), 1, "along the line");
}

TEST_F(ElementsInFiles, RadiiAreInTheUnitOfLength) {
  write("b.csv", "x [au],y [au],mass,RADIUS [km]\n0,0,1,149597870.7\n1,0,1,\n");
  check("gal convert b.csv b.hdf5");
  EXPECT_THAT(read_particles(path("b.hdf5")).extra.at("radius"),
              ElementsAre(testing::DoubleEq(1), 0));
  const std::unique_ptr<ParticleReader> input = open("x,y,mass,radius_km\n0,0,1,2\n");
  EXPECT_THROW(require_radii_in_unit_of_length(input->contents()), Error);
  input->set_units(parse_units("m,kg,s"), "the test");
  EXPECT_NO_THROW(require_radii_in_unit_of_length(input->contents()));
  EXPECT_THAT(input->take_all().extra.at("radius"), ElementsAre(2000));
  EXPECT_THAT(open("x,y,mass,radius\n0,0,1,big\n")->take_all().text.at("extra_radius"),
              ElementsAre("big"));
}

TEST_F(ElementsInFiles, MercurysThreeStylesAgree) {
  const auto file = [](const std::string& style, const std::string& values) {
    return ")O+_06 Big-body initial data\n style (Cartesian, Asteroidal, Cometary) = " + style +
           "\n epoch (in days) = 1000\n)---\n ROCK r=3.d0 d = 2\n" + values + "\n0. 0. 0.\n";
  };
  write("param.in", ")O+_06 Integration parameters\n central mass (solar) = 3.0d0\n");
  // Gauss's constant is the speed at this orbit's apocentre, and half its period is 105.44057 days.
  const Coordinates wanted{0, 0, -1.5, 0.01720209895, 0, 0};
  for (const std::string& text :
       {file("Cartesian", "0 0 -1.5\n1.720209895D-2 0 0"), file("Ast", "1 0.5 90 90 0 180"),
        file("Cometary", "0.5 0.5 90 90 0 894.559416")}) {
    EXPECT_THAT(second_in(text), is_close_to(wanted, 1e-6)) << text;
  }
  write("all.in", file("Cartesian", "1 0 0 0 0.03 0") +
                      ")O+_06 Small-body initial data\nstyle = Cometary\n"
                      "SUN2 m=1 d=1.40978\n2 1 0 0 0 1000 0 0 0\n");
  const Particles bodies = read_particles(path("all.in"));
  EXPECT_THAT(coordinates_of(bodies, 1, 0), is_close_to({1, 0, 0, 0, 0.03, 0}));
  EXPECT_THAT(coordinates_of(bodies, 2, 0), is_close_to({2, 0, 0, 0, 2 * wanted[3], 0}, 1e-10));
  EXPECT_NEAR(bodies.extra.at("radius")[2], 0.00465047, 1e-7);
  expect_refused(file("Ast", "1 0.5 90 90 0"), "ROCK needs six coordinates");
}

}  // namespace
}  // namespace galsim::test
