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
            "x,y,vx,vy,mass,age (Gyr),gas mass,v_r,source\n1,2,,,3,6,5,4,4295806720123456789\n");
  EXPECT_THAT(open("x,y,m\n1,2,3\n# 4,5,6\n")->contents().warnings,
              ElementsAre(HasSubstr("line 3 is commented out")));
  EXPECT_THAT(open("name,x,y,m\nA,1,2,3\nB,1,4,3\nTotal:,2,6,6\n")->contents().warnings,
              ElementsAre(HasSubstr("has a last row called 'Total:'")));
  EXPECT_EQ(open("x,y,m,T (K)\n1,2,3,1e4\n")->contents().time, 0);
  // Beside vx, u is the gas's energy.
  EXPECT_THAT(open("x,y,u,v,vx,vy,m\n1,2,3,4,5,6,7\n")->take_all().velocity[0], ElementsAre(5));
}

TEST_F(Tables, ALabelBeforeTheHeaderIsPassedOver) {
  for (const std::string& text :
       {"# Columns: x, y, z, vx, vy, vz, mass\n" + commas,
        "# Columns: x y z vx vy vz mass\n" + spaces,
        "% the fields are: x y z vx vy vz m\n" + spaces, "#format=x,y,z,vx,vy,vz,m\n" + commas}) {
    SCOPED_TRACE(text);
    expect_the_two(open(text)->take_all());
  }
  EXPECT_THAT(open("# Columns: mass, x, y\n3,1,2\n")->take_all().mass, ElementsAre(3));
}

TEST_F(Tables, TheVectorsOfEcsvAreSplit) {
  const std::string described =
      "# %ECSV 1.0\n# ---\n# datatype:\n"
      "# - {name: pos, unit: pc, datatype: string, subtype: 'float64[3]'}\n"
      "# - {name: vel, datatype: string,\n#   unit: km / s, subtype: 'float64[3]'}\n"
      "# - name: mass\n#   unit: solMass\n#   datatype: float64\n# schema: astropy-2.0\n";
  for (const char* rows :
       {"pos vel mass\n[1,2,3] [4,5,6] 7.5\n[-8,9,10] [11,12,13] 14\n",
        "pos,vel,mass\n\"[1,2,3]\",\"[4,5,6]\",7.5\n\"[-8, 9, 10]\",\"[11, 12, 13]\",14\n"}) {
    const auto input = open(described + rows);
    EXPECT_NEAR(input->contents().physics.value_or(Physics{}).G, 4.30091e-3, 1e-8);
    expect_the_two(input->take_all());
  }
  EXPECT_THROW(open(described + "pos vel mass\n[1,2] [4,5,6] 7.5\n")->take_all(), Error);
}

TEST_F(Tables, AUnitTellsTwoLikeColumnsApartAndOtherwiseTheyClash) {
  const Particles found =
      open("#Mass(t=0)_[Msun]\tZ\tMass_[Msun]\tx_[pc]\ty_[pc]\tz_[pc]\n9\t0.02\t7\t1\t2\t3\n")
          ->take_all();
  EXPECT_THAT(found.mass, ElementsAre(7));
  EXPECT_THAT(found.position[2], ElementsAre(3));
  EXPECT_THAT(found.extra.at("Z"), ElementsAre(0.02));
  EXPECT_THAT(found.extra.at("Mass"), ElementsAre(9));
  EXPECT_THAT(open("\"#Mass [g]\",x,y,Mass(t=0)\n7,1,2,9\n")->take_all().mass, ElementsAre(7));
  EXPECT_THAT(open("Z,x,y,z,m\n0.02,1,2,3,4\n")->take_all().position[2], ElementsAre(3));

  write("a.csv", "x,y,m [kg],mass [Msun]\n1,2,3,4\n");
  expect_refusal(run("gal info a.csv"), 1,
                 "two columns for mass, 'm [kg]' and 'mass [Msun]'; rename");
}

TEST_F(Tables, OneOfSeveralTimesIsPicked) {
  write("dates.csv",
        "name,date,x,y,m\na,2023-02-25,1,0,1\na,2023-02-26,2,0,1\nb,2023-02-25,3,0,1\nb,2023-02-26,"
        "4,0,1\n");
  write("times.csv",
        "step,t,x,y,m\n0,0,1,0,1\n0,0,3,0,1\n1,0.30000000000000004,2,0,1\n1,0.30000000000000004,4,"
        "0,1\n");
  expect_refusal(run("gal info dates.csv"), 1, "--time picks one of 2023-02-25 and 2023-02-26");
  for (const auto& [name, time] : {std::pair{"dates.csv", "2023-02-26"}, {"times.csv", "0.3"}}) {
    check(std::string("gal convert ") + name + " one.hdf5 --time " + time);
    EXPECT_THAT(read_particles(path("one.hdf5")).position[0], ElementsAre(2, 4)) << name;
    check(std::string("gal compare one.hdf5 ") + name + " --tolerance 0 --time " + time);
  }
  EXPECT_EQ(open_particles(path("one.hdf5"))->contents().time, 0.30000000000000004);
  expect_refusal(run("gal info times.csv --time 1"), 1,
                 "no rows of the time 1, but only of 0 and 0.3");
  expect_refusal(run("gal info one.hdf5 --time 1"), 1, "holds only the time 0.3");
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
  const std::vector<Particles> states = read_csv_states(path("a.csv")).states;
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
