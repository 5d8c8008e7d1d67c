// Tables as people write them.
#include <cmath>

#include "formats/tables/csv.h"
#include "galsim.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class Tables : public testing::Test, public Sandbox {
 protected:
  std::unique_ptr<ParticleReader> open(const std::string& text,
                                       const std::string& name = "table") const {
    write(name, text);
    return open_particles(path(name));
  }

  static void expect_the_two(const Particles& found) {
    EXPECT_THAT(found.position,
                ElementsAre(ElementsAre(1, -8), ElementsAre(2, 9), ElementsAre(3, 10)));
    EXPECT_THAT(found.velocity,
                ElementsAre(ElementsAre(4, 11), ElementsAre(5, 12), ElementsAre(6, 13)));
    EXPECT_THAT(found.mass, ElementsAre(7.5, 14));
  }

  const std::string commas = "1,2,3,4,5,6,7.5\n-8,9,10,11,12,13,14\n";
  const std::string spaces = "1 2 3 4 5 6 7.5\n-8 9 10 11 12 13 14\n";
  const std::string tabs = "1\t2\t3\t4\t5\t6\t7.5\n-8\t\t9\t10\t11\t12\t13\t14\n";
};

TEST_F(Tables, HeadersAreFoundAndUnderstood) {
  for (const std::string& text : std::vector<std::string>{
           "# x y z vx vy vz m\n" + spaces, "# x y z vx vy vz m\n" + commas,
           "# x,y,z,vx,vy,vz,m\n" + spaces, "% x y z vx vy vz m\n" + tabs,
           "# positions x y z and mass m\nx,y,z,vx,vy,vz,m\n" + commas,
           "# m x y z are in it\n# x y z vx vy vz m\n" + spaces,
           "x y z vx vy vz m\n# m x y z are in it\n" + spaces, "2\nx y z vx vy vz m\n" + spaces,
           "#x\t\t\ty\t\tz\t\tvx\tvy\tvz\tm\n" + tabs, "X,Y,Z,U,V,W,Mass\n" + commas,
           "rx,ry,rz,xdot,ydot,zdot,particle_mass\n" + commas, "x1 x2 x3 v1 v2 v3 m\n" + spaces,
           "pos[0],pos[1],pos[2],vel[0],vel[1],vel[2],mass\n" + commas,
           "x y z vx vy vz m\n--- --- ---\n" + spaces, "px,py,pz,v_x,v_y,v_z,M\n" + commas,
           "x y z vx vy vz m\n1 2 3 4 5 6 7.5 # a star\n// no more\n-8 9 10 11 12 13 14\n",
           "x,y,z,vx,vy,vz,m\n1,2,3,4,5,6,7.5 # a, b\n#0,0,0,0,0,0,1\n-8,9,10,11,12,13,14\n",
           "n,x,y,z,vx,vy,vz,m\n#1,1,2,3,4,5,6,7.5\n#2,-8,9,10,11,12,13,14\n"}) {
    SCOPED_TRACE(text);
    expect_the_two(open(text)->take_all());
    expect_the_two(open(text, "table.txt")->take_all());
  }
}

TEST_F(Tables, UnitsGiveG) {
  for (const std::string& text : std::vector<std::string>{
           "# x [pc] y [pc] z [pc] vx [km s^-1] vy [km/s] vz [km/s] m [Msun]\n" + spaces,
           "x_pc,y_pc,z_pc,vx_kms,vy_km_s,vz_kms,mass_msun\n" + commas,
           "x/pc,y/pc,z/pc,U (km/s),V (km/s),W (km/s),m in Msun\n" + commas,
           "x,y,z,vx,vy,vz,m\npc,pc,pc,km/s,km/s,km/s,solMass\n" + commas,
           "# Units: Msun, pc, km/s\nx,y,z,vx,vy,vz,m\n" + commas,
           "# units: length = pc; mass = Msun; time = 0.977792 Myr\nx,y,z,vx,vy,vz,m\n" + commas,
           "# - {name: x, unit: pc}\n# - {name: vx, unit: km / s, datatype: float64}\n"
           "# - {name: m, unit: solMass}\nx y z vx vy vz m\n" +
               spaces}) {
    SCOPED_TRACE(text);
    const auto input = open(text);
    EXPECT_NEAR(input->contents().physics.value_or(Physics{}).G, 4.30091e-3, 1e-8);
    expect_the_two(input->take_all());
  }
  const auto mixed =
      open("x (km),y (m),vx (km/s),vy (m/s),GM (km^3/s^2),t (day)\n1,2000,3,4000,5,2\n");
  EXPECT_DOUBLE_EQ(mixed->contents().physics.value().G, 1);
  EXPECT_EQ(mixed->contents().time, 172800);
  const Particles found = mixed->take_all();
  EXPECT_DOUBLE_EQ(found.position[1][0], 2);
  EXPECT_DOUBLE_EQ(found.velocity[1][0], 4);
}

TEST_F(Tables, GivenUnitsThatContradictTheHeaderAreSaid) {
  const auto warnings = [&](const std::string& header, const std::string& units) {
    const auto input = open(header + "\n1,2,3,4,5\n");
    input->set_units(parse_units(units), "the test");
    return input->contents().warnings;
  };
  const std::string partly = "x (au),y,vx (km/s),vy,m";
  EXPECT_THAT(warnings(partly, "au,Msun,km/s"), ElementsAre());
  EXPECT_THAT(warnings(partly, "au,Msun,yr"), ElementsAre(HasSubstr("states the unit km/s")));
  EXPECT_THAT(warnings(partly, "pc,Msun,km/s"), ElementsAre(HasSubstr("states the unit au")));
  EXPECT_THAT(warnings("x,y,vx,vy,m (kg)", "au,Msun,yr"), ElementsAre(HasSubstr("the unit kg")));
  EXPECT_THAT(warnings("x,y,vx,vy,GM", "km,kg,s"), ElementsAre(HasSubstr("states G = 1")));
}

TEST_F(Tables, APlanetInKilometresIsBackAfterItsYearWithItsName) {
  write(
      "a.csv",
      "name,x (km),y (km),vx (km/s),vy (km/s),mass (kg),radius (km)\n"
      "\"=Sol, \"\"the\"\" star\",0,0,0,0,2e30,7e5\n007,1.5e8,0,0,29.831348216040567,6e24,6400\n");
  const std::string start = "gal run a.csv --dt 3159.3537 ";
  EXPECT_THAT(run(start + "--steps 10000 -o b.csv").err,
              HasSubstr("G = 6.6743e-20; G from the units in its header (km, kg, km/s)"));
  const Particles end = read_particles(path("b.csv"));
  EXPECT_NEAR(end.position[1][1] - end.position[1][0], 0, 1000);
  EXPECT_THAT(read("b.csv"), HasSubstr("mass (kg),radius (km),name,time\n"));
  EXPECT_THAT(read("b.csv"), HasSubstr(",7e+05,\"'=Sol, \"\"the\"\" star\","));
  EXPECT_THAT(read("b.csv"), HasSubstr(",6400,007,"));
  check(start + "--steps 50 -o c.csv --checkpoint c.hdf5 && gal resume c.hdf5 --steps 10000");
  EXPECT_EQ(read("c.csv"), read("b.csv"));
  EXPECT_EQ(name_of_particle(open_particles(path("c.hdf5"))->contents(), 0), "=Sol, \"the\" star");
}

TEST_F(Tables, WhatIsNotUnderstoodIsCarriedAndSaid) {
  const auto input = open("x,y,m,v_r,gas mass,age (Gyr),source\n1,2,3,4,5,6,4295806720123456789\n");
  EXPECT_THAT(input->contents().warnings,
              ElementsAre(HasSubstr("'v_r' looks like a velocity"),
                          HasSubstr("'gas mass' looks like a mass"),
                          HasSubstr("'age (Gyr)' and 'source' are carried"), HasSubstr("at rest")));
  EXPECT_THAT(input->take_all().extra.at("age"), ElementsAre(6));
  check("gal convert table a.hdf5 && gal convert a.hdf5 b.csv");
  EXPECT_EQ(read("b.csv"),
            "x,y,vx,vy,mass,age (Gyr),gas mass,v_r,source\n1,2,0,0,3,6,5,4,4295806720123456789\n");
  EXPECT_THAT(open("x,y,m\n1,2,3\n# 4,5,6\n")->contents().warnings,
              ElementsAre(HasSubstr("line 3 is commented out")));
  EXPECT_THAT(open("name,x,y,m\nA,1,2,3\nB,1,4,3\nTotal:,2,6,6\n")->contents().warnings,
              ElementsAre(HasSubstr("the last row is called 'Total:', but is taken as a body")));
  EXPECT_EQ(open("x,y,m,T (K)\n1,2,3,1e4\n")->contents().time, 0);
  // Beside vx, u is the gas's energy.
  EXPECT_THAT(open("x,y,u,v,vx,vy,m\n1,2,3,4,5,6,7\n")->take_all().velocity[0], ElementsAre(5));
}

TEST_F(Tables, AnAssumedGIsSaidWhereItLooksWrong) {
  const auto notes = [&](const std::string& text, const std::string& flags = "") {
    write("a.csv", text);
    return run("gal forces a.csv " + flags).err;
  };
  const std::string si = "x,y,vx,vy,m\n0,0,0,0,2e30\n1.5e11,0,0,3e4,6e24\n";
  EXPECT_THAT(notes(si),
              HasSubstr("G = 1 is assumed, but 'a.csv' has speeds that suit a G near 7e-11"));
  EXPECT_THAT(notes(si), HasSubstr("--units m,kg,s"));
  EXPECT_EQ(notes(si, "--G 1"), "");
  EXPECT_EQ(notes(si, "--units m,kg,s"), "");
  EXPECT_NEAR(json_number(check("gal info a.csv --json --units m,kg,s"), "G"), 6.6743e-11, 1e-24);
  EXPECT_THAT(notes("x (kpc),y,m\n1,2,3\n"), HasSubstr("has the column 'x (kpc)'"));
  EXPECT_THAT(notes("# in AU\nx,y,m\n1,2,3\n"), HasSubstr("mentions AU"));
  EXPECT_EQ(notes("x,y,vx,vy,m\n0,0,0,0,1\n1,0,0,1,1e-3\n"), "");
  expect_refusal(run("gal info a.csv --units m,kg"), 2, "a length, a mass");
}

TEST_F(Tables, ColumnsCanBeNamed) {
  write("a.dat", "Two stars\n2\n7.5 a 1 2 3 4 5 6\n14 b -8 9 10 11 12 13\n");
  const auto input = open_table(path("a.dat"), "m,-,x,y,z,vx,vy,vz");
  EXPECT_THAT(input->contents().warnings, ElementsAre(HasSubstr("line 2 is no row")));
  expect_the_two(input->take_all());
  for (const std::string name : {"b.dat", "b.txt", "b.csv"}) {
    write(name, spaces);
    expect_refusal(run("gal info " + name), 1, "--columns m,x,y,z,vx,vy,vz");
    check("gal run --steps 0 --dt 1 -o c.csv --columns x,y,z,vx,vy,vz,m " + name);
    expect_the_two(read_particles(path("c.csv")));
  }
  check("gal compare b.dat c.csv --columns x,y,z,vx,vy,vz,m --tolerance 0");
  expect_refusal(run("gal info b.dat --columns x,y,m"), 1,
                 "line 1: 3 columns are named, but this row has 7");
  expect_refusal(run("gal info b.dat --columns x,y,z,vx,vy,vz,-"), 1,
                 "--columns has no column mass");
}

TEST_F(Tables, SeveralDatesAreAFilm) {
  write("a.csv", "name,date (JD),x,y,m\na,1.5,1,0,1\na,2.5,2,0,1\nb,1.5,3,0,1\nb,2.5,4,0,1\n");
  expect_refusal(run("gal info a.csv"), 1, "film");
  const std::vector<Particles> states = read_csv_states(path("a.csv"));
  ASSERT_EQ(states.size(), 2U);
  EXPECT_THAT(states[1].position[0], ElementsAre(2, 4));
  check("cp a.csv a.dat && gal render a.dat -o a.png --size 32");
  EXPECT_THAT(open("name,epoch,x,y,m\na,1,1,0,1\nb,2,2,0,1\n")->contents().warnings,
              Contains(HasSubstr("different dates")));
}

TEST_F(Tables, IdsKeepAllTheirBits) {
  const std::string table =
      "x,y,vx,vy,mass,id\n1,2,0,0,3,18446744073709551615\n1,2,0,0,3,9223372036854775809\n";
  write("a.csv", table);
  for (const std::string format : {"hdf5", "gadget", "tipsy"}) {
    check("gal convert a.csv b --to " + format + " && gal convert b c.csv");
    EXPECT_THAT(read("c.csv"), HasSubstr(",3,18446744073709551615\n")) << format;
    EXPECT_THAT(read("c.csv"), HasSubstr(",3,9223372036854775809\n")) << format;
  }
  EXPECT_THAT(run("gal convert a.csv b.txt --to austin").err, HasSubstr("ids from 2^63"));
  write("a.csv", table + "1,2,0,0,3,-1\n");
  expect_refusal(run("gal info a.csv"), 1, "line 4: the ids are both negative");
}

TEST_F(Tables, PointsReadAlikeHoweverTheyAreSaved) {
  const auto points = [&](const std::string& text) {
    write("points.csv", text);
    return read_points(path("points.csv"));
  };
  for (const char* text : {"X,Y,Z\n1.5,2,3\n4,5,6\n", "A grid\nz;name;x;y\n3;a;1,5;2\n6;b;4;5\n",
                           "\"x\",\"y\",\"z\"\n\"1.5\",\"2\",\"3\"\n\"4\",\"5\",\"6\"\n"}) {
    EXPECT_THAT(points(text).position,
                ElementsAre(ElementsAre(1.5, 4), ElementsAre(2, 5), ElementsAre(3, 6)))
        << text;
  }
  const Particles flat = points("y,eps,x\n1,2,3\n");
  EXPECT_EQ(flat.dim, 2);
  EXPECT_THAT(flat.softening, ElementsAre(2));
  for (const auto& refusal : {std::pair{"1,2,3\n#DIV/0!,5,6\n", "line 2"},
                              {"#N/A,5,6\n1,2,3\n", "line 1"},
                              {"x (pc),y (pc)\n1,2\n", "'x (pc)' has a unit"},
                              {"x,y,X\n1,2,3\n", "two columns for x"}}) {
    EXPECT_THAT([&] { points(refusal.first); },
                testing::ThrowsMessage<Error>(HasSubstr(refusal.second)));
  }
}

TEST_F(Tables, HorizonsVectorsAreRead) {
  const auto body = [](const std::string& name, const std::string& data, const std::string& rows) {
    return "****\n " + data + "\nTarget body name: " + name +
           "   {source: DE441}\n"
           "Center body name: Sun (10)  {source: DE441}\nOutput units    : AU-D\n****\n$$SOE\n" +
           rows + "\n$$EOE\n****\n";
  };
  const std::string date = "2460000.5, A.D. 2023-Feb-25 00:00:00.0000, ";
  const std::string sun =
      body("Sun (10)", "GM, km^3/s^2 = 132712440041.93938", date + "0, 0, 0, 0, 0, 0,");
  const std::string moon =
      body("Phobos (401)", "Mass (10^20 kg ) = 1.08 (10^-4)",
           "2460000.5 = A.D. 2023-Feb-25 00:00:00.0000 TDB\n X =-1.0E+00 Y = 2.0E+00 Z = 3.0E+00\n"
           " VX= 4.0E-03 VY=-5.0E-03 VZ= 6.0E-03\n LT= 7 RG= 8 RR= 9");
  const auto input = open(sun + moon + body("Halley", "GM= n.a.", date + "1, 2, 3, 4, 5, 6,"),
                          "horizons_results.txt");
  const Particles found = input->take_all();
  EXPECT_NEAR(std::sqrt(input->contents().physics.value().G * found.mass[0]), 0.01720209895, 1e-12);
  EXPECT_THAT(found.mass, ElementsAre(testing::_, testing::DoubleEq(1.08e16), 0));
  EXPECT_THAT(found.position[0], ElementsAre(0, -1, 1));
  EXPECT_THAT(found.velocity[1], ElementsAre(0, -5e-3, 5));
  EXPECT_EQ(name_of_particle(input->contents(), 1), "Phobos (401)");
  EXPECT_THAT(input->contents().warnings, Contains(HasSubstr("no mass for Halley")));
  EXPECT_THAT(input->contents().warnings, Not(Contains(HasSubstr("not among the bodies"))));
  EXPECT_THAT(open(moon)->contents().warnings, Contains(HasSubstr("Sun (10), which is not among")));
  EXPECT_THAT(open("Output type : LT CORRECTED cartesian states\n" + sun)->contents().warnings,
              ElementsAre(HasSubstr("corrected for light time")));
  std::string json = R"({"result":")";
  for (const char c : moon) json += c == '\n' ? std::string("\\n") : std::string(1, c);
  EXPECT_THAT(open(json + "\"}\n")->take_all().velocity[1], ElementsAre(-5e-3));
  EXPECT_EQ(open(sun + json + "\"}\n")->contents().count, 2U);
  EXPECT_THAT([&] { open(sun + " Multiple major-bodies match string \"MARS*\"\n" + moon); },
              testing::ThrowsMessage<Error>(HasSubstr("no table for one body: Multiple")));
  EXPECT_THROW(open(body("Io", "", date + "1,2,3,4,5,6\n2460001.5, A.D., 1,2,3,4,5,6")), FilmError);
  EXPECT_THAT([&] { open(body("Io", "", date + "1,2,3,")); },
              testing::ThrowsMessage<Error>(HasSubstr("line 8: a date has only 3")));
}

TEST_F(Tables, LongOnesAreReadInBlocksAndInAnyOrder) {
  constexpr std::size_t count = 5000;
  std::string text = "x,y,m,name\r\n", wide = "\xff\xfe";
  const std::string name = std::string(120, 'a') + "\n" + std::string(120, 'b');
  for (std::size_t k = 0; k < count; ++k) text += std::to_string(k) + ",0,1,\"" + name + "\"\r\n";
  for (const char c : text) wide.append({c, '\0'});
  for (const std::string& bytes : {text, wide}) {
    const auto input = open(bytes);
    EXPECT_EQ(input->contents().text_columns.at("name"), std::vector<std::string>(count, name));
    Particles chunk;
    for (const std::size_t first : {4999U, 7U, 4500U}) {
      input->read(first, 1, chunk);
      EXPECT_THAT(chunk.position[0], ElementsAre(first));
    }
  }
  EXPECT_THAT([&] { open(text + "1,2,x,a")->take_all(); },
              testing::ThrowsMessage<Error>(HasSubstr("line 10002: mass must be")));
}

}  // namespace
}  // namespace galsim::test
