// gal convert, info and compare, and the formats behind them.
#include "galsim.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string gadget_files =
    "/usr/bin/python3 " + source_file("tests/workbench/gadget_files.py");

class GalFiles : public testing::Test, public Sandbox {
 protected:
  Particles read_table(const std::string& text) const {
    write("table.csv", text);
    return read_particles(path("table.csv"));
  }

  void expect_refused_table(const std::string& text, const std::string& cause) const {
    EXPECT_THAT([&] { read_table(text); },
                testing::ThrowsMessage<Error>(HasSubstr("table.csv', " + cause)));
  }

  void convert_file(const std::string& from, const std::string& to, Format format) const {
    convert(*open_particles(path(from)), path(to), format);
  }
};

TEST_F(GalFiles, RoundTripsGiveTheSameBytes) {
  Particles flat = make_ellipse(2, 9000, 1), solid = make_plummer(3, 9000, 1);
  flat.velocity[0][0] = -0.0;
  flat.velocity[0][1] = 5e-324;
  write_particles(path("a.gal"), flat);
  write_particles(path("a.particles"), solid);
  flat.brightness.clear();
  write_particles(path("five.gal"), flat);
  for (std::size_t i = 0; i < flat.size(); ++i) flat.id.push_back(INT64_MAX - 7 * std::int64_t(i));
  Contents contents(flat);
  contents.time = 0.1;
  write_particles(path("a.txt"), Format::austin, flat, contents);
  write_particles(path("a.us"), Format::us, flat, contents);
  write_particles(path("a.csv"), Format::csv, flat, contents);
  write_particles(path("none.gal"), Particles(2, 0));

  for (const auto& [name, format] : {std::pair{"a.gal", Format::gal},
                                     {"five.gal", Format::gal},
                                     {"none.gal", Format::gal},
                                     {"a.particles", Format::particles},
                                     {"a.txt", Format::austin},
                                     {"a.us", Format::us},
                                     {"a.csv", Format::csv}}) {
    convert_file(name, "b.csv", Format::csv);
    convert_file("b.csv", "b.hdf5", Format::hdf5);
    convert_file("b.hdf5", "back", format);
    EXPECT_TRUE(read("back") == read(name)) << name;
  }
}

TEST_F(GalFiles, ChunksGiveTheSameBytesAsTheWhole) {
  for (const Format format :
       {Format::gal, Format::particles, Format::austin, Format::csv, Format::hdf5}) {
    const Particles whole = make_ellipse(2, 100, 1);
    write_particles(path("whole"), format, whole, Contents(whole));
    const auto input = open_particles(path("whole"), format);
    const auto writer = create_particles(path("chunks"), format, input->contents());
    Particles chunk;
    for (const auto& [first, count] : {std::pair{0U, 1U}, {1U, 0U}, {1U, 62U}, {63U, 37U}}) {
      EXPECT_THROW(writer->commit(), Error);
      input->read(first, count, chunk);
      writer->write(chunk);
    }
    writer->commit();
    EXPECT_TRUE(read("chunks") == read("whole")) << name_of(format);
    EXPECT_THROW(input->read(99, 2, chunk), Error);
  }
}

TEST_F(GalFiles, ConversionsSayWhatTheyLose) {
  check("gal generate disc -n 50 -o a.hdf5 && gal generate plummer -n 50 -o a.particles");
  EXPECT_EQ(run("gal convert a.hdf5 b.us").err,
            "gal: 'b.us' loses the third dimension (z and vz)\n"
            "gal: 'b.us' loses the brightness\n"
            "gal: 'b.us' loses the physics: G will be taken as 8.88508e-10, not 1\n");
  EXPECT_THAT(run("gal convert a.particles b.gal").err, HasSubstr("third dimension"));
  EXPECT_EQ(read("b.gal").size(), 50U * 48);
  EXPECT_EQ(
      run("gal convert b.gal b.hdf5 && gal convert b.hdf5 b.gal && gal convert b.gal b.csv").err,
      "");
  expect_refusal(run("gal convert b.gal b.txt"), 2, "--to austin or --to princeton");
  expect_refusal(run("gal convert b.gal b.dat"), 2, "--to");
  expect_refusal(run("cp b.gal b.dat && gal info b.dat"), 1, "cannot tell the format");
  for (const std::string format : {"austin", "princeton"}) {
    check("gal convert b.gal b.txt --to " + format + " && gal compare b.gal b.txt --tolerance 0");
    EXPECT_THAT(check("gal info b.txt"), HasSubstr(format));
  }
  check("gal convert a.hdf5 /dev/stdout | cmp - a.hdf5");
  check("cat b.csv | gal convert /dev/stdin /dev/stdout --from csv --to gal | cmp - b.gal");
}

TEST_F(GalFiles, ReadsTheCoursesTextFiles) {
  SKIP_WITHOUT_SHARED();
  for (const auto& [file, count] : {std::pair{"austin/input/nb-100.txt", 100},
                                    {"gatech/princeton-image/planets.txt", 5},
                                    {"gatech/princeton-rgb/cluster2582.txt", 2582},
                                    {"gatech/us/3body.us", 3}}) {
    const std::string name = shared_file("courses/") + file;
    EXPECT_EQ(json_number(check("gal info --json " + name), "particles"), count);
    check("gal run -o a.csv --steps 2 --dt 0.01 " + name);
  }
}

TEST_F(GalFiles, TablesReadAlikeHoweverTheyAreSaved) {
  const std::string clean = "x,y,vx,vy,mass\n1.5,-2,0.25,1e-3,3\n4,5,6,7,8.125\n";
  std::string wide = "\xff\xfe";
  for (const char c : clean) wide.append({c, '\0'});
  for (const std::string& text : std::vector<std::string>{
           clean, "\xef\xbb\xbf" + clean, wide, "sep=,\n" + clean,
           "Stars in x and y, \"draft\n\n" + clean + ",,,,\n\n",
           "x;y;vx;vy;mass\r\n1,5;-2;0,25;1,00E-03;3\r\n;;;;\r\n4;5;6;7;8,125",
           "MASS (kg), Vel_Y, Vel_X, Y, X\n3, 1e-3, .25, -2, +1.5\n8.125, 7, 6, 5, 4\n",
           "\"x\",\"y\",vx,vy,m,\n\"1,5\",-2,\"0,25\",1e-3,3,\n4,5,6,7,\"8,125\",\n",
           "\tx\ty\tvx\tvy\tm\n0\t1.5\t-2\t0.25\t1e-3\t3\n1\t4\t5\t6\t7\t8.125\n",
           "# x y vx vy m\n  1.5  -2 0.25 1e-3 3 \n# more\n4 5 6 7 8.125\n",
           "name,x,y,vx,vy,m\n\"a, \"\"b\"\"\nc\",1.5,-2,0.25,1e-3,3\n,4,5,6,7,8.125\n"}) {
    SCOPED_TRACE(text);
    const Particles found = read_table(text);
    EXPECT_THAT(found.position,
                ElementsAre(ElementsAre(1.5, 4), ElementsAre(-2, 5), ElementsAre()));
    EXPECT_THAT(found.velocity,
                ElementsAre(ElementsAre(0.25, 6), ElementsAre(1e-3, 7), ElementsAre()));
    EXPECT_THAT(found.mass, ElementsAre(3, 8.125));
  }
  EXPECT_THAT(read_table("x,y,z,m,speed\n1,2,3,4,5\n").velocity[2], ElementsAre(0));
  EXPECT_THAT(run("gal info table.csv").err, HasSubstr("'speed' looks like a velocity"));
}

TEST_F(GalFiles, UnclearTablesNameLineAndCause) {
  expect_refused_table("", "line 1: no header");
  expect_refused_table("1,2,3\n", "line 1: no header");
  expect_refused_table("title\nx,y\n1,2\n", "line 2: the header has no column mass");
  expect_refused_table("x,y,z,vx,vy,m\n", "line 1: the header has no column vz");
  expect_refused_table("x,y,m,Mass\n", "line 1: the header has two columns for mass");
  expect_refused_table("x,y,m\n\n1,5,2,5,3\n",
                       "line 3: the header has 3 columns, but this row has 5");
  expect_refused_table("x,y,m\n1,2,3\n1,2", "line 3: the header has 3 columns, but this row has 2");
  expect_refused_table("x,y,m\n# note\n#DIV/0!,2,3\n", "line 3: x must be a finite number");
  expect_refused_table("x,y,m\n1,,3\n", "line 2: y is empty");
  expect_refused_table("x,y,m\n1,2,NaN\n", "line 2: mass must be a finite number");
  expect_refused_table("x,y,m\n1,2,3\n1,2,\"3\n", "line 3: a quote is never closed");
  expect_refused_table("x,y,m\n1,2,\"1,234\"\n", "line 2: a comma could be");
  expect_refused_table("x;y;m\n1,5;2;3\n1;2;1.234\n", "line 3: numbers have a point");
  expect_refused_table("x;y;m\n1;2;1.234,5\n", "line 2: mass must be a finite number");
  expect_refused_table("x,y,m,t\n1,2,3,0\n1,2,3,1\n", "line 3: the time changes");
}

TEST_F(GalFiles, ReadsGadgetTypesAndMassTables) {
  check(gadget_files + " make");
  const Particles found = read_particles(path("types.hdf5"));
  ASSERT_EQ(found.size(), 9005U);
  for (const auto& [k, mass] : {std::pair{1U, 2.0}, {2U, 0.25}, {9001U, 0.25}, {9004U, 7.0}}) {
    EXPECT_EQ(found.position[2][k], 3.0 * k);
    EXPECT_EQ(found.velocity[1][k], -2.0 * k);
    EXPECT_EQ(found.id[k], 100 + k);
    EXPECT_EQ(found.mass[k], mass);
  }
  EXPECT_EQ(run("gal convert types.hdf5 b.hdf5 --units kpc,Msun,km/s").err,
            "gal: 'types.hdf5' has 2 gas particles; here gas feels only gravity, without pressure, "
            "cooling or star formation\ngal: 'b.hdf5' loses PartType0/InternalEnergy\n");
  const std::string json =
      check("gal compare types.hdf5 b.hdf5 --tolerance 0 && gal info b.hdf5 --json");
  EXPECT_EQ(json_number(json, "of_type_4"), 3);
  EXPECT_EQ(json_number(json, "time"), 1.5);

  expect_refusal(run("gal info massless.hdf5"), 1, "no mass in the MassTable");
  expect_refusal(run("gal info piece.hdf5"), 1, "only one piece");
  expect_refusal(run("gal info ragged.hdf5"), 1, "Masses is 1 by 1, not 4 by 1");
  expect_refusal(run("gal info boastful.hdf5"), 1, "claims 2000000000 rows");
  expect_refusal(run("gal info other.hdf5"), 1, "no Header");
  expect_refusal(run("gal resume future.hdf5"), 1, "format version 99");
  expect_refusal(run("gal resume b.hdf5"), 1, "not a checkpoint");
  expect_refusal(run("head -c 9999 b.hdf5 >cut.hdf5; gal info cut.hdf5"), 1, "truncated");
  expect_refusal(run("echo hello >text.hdf5; gal info text.hdf5"), 1, "as HDF5");
}

TEST_F(GalFiles, InfoAndCompareGiveClosedForms) {
  write("a.csv", "id,x,y,vx,vy,m\n7,0,0,0,0,3\n9,4,0,0,2,1\n");
  write("b.csv", "id,x,y,z,vx,vy,vz,m\n9,4,3,4,0,2,1,1\n7,0,0,0,0,0,0,3\n");
  write("c.csv", "x,y,vx,vy,m\n0,0,0,0,3\n4,0,0,2,2\n");
  const std::string info = check("gal info a.csv --json");
  EXPECT_THAT(info, HasSubstr("\"centre_of_mass\": [1.0,0.0], \"half_mass_radius\": 1.0, "
                              "\"kinetic_energy\": 2.0, \"momentum\": [0.0,2.0], "
                              "\"angular_momentum\": [0.0,0.0,8.0]}"));
  const std::string difference = check("gal compare a.csv b.csv --json --tolerance 5");
  EXPECT_EQ(json_number(difference, "max_position_diff"), 5);
  EXPECT_EQ(json_number(difference, "max_velocity_diff"), 1);
  expect_refusal(run("gal compare a.csv b.csv --tolerance 4.9"), 1, "particle 1 is 5 apart");
  expect_refusal(run("gal compare a.csv c.csv --tolerance 0.1"), 1, "masses differ");
  expect_refusal(run("gal generate disc -n 3 -o d.csv; gal compare a.csv d.csv"), 1,
                 "2 particles with 3");
}

TEST(Limits, MemoryIsCheckedBeforeItIsTaken) {
  EXPECT_THAT([] { require_memory(std::uint64_t{1} << 60, "all that"); },
              testing::ThrowsMessage<Error>(HasSubstr("all that would take")));
}

}  // namespace
}  // namespace galsim::test
