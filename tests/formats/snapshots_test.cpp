// The snapshots of other codes.
#include <filesystem>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

class Snapshots : public testing::Test, public Sandbox {
 protected:
  void make(const std::string& task) const {
    check("/usr/bin/python3 " + source_file("tests/workbench/gadget_files.py") + " " + task);
  }
  void make_binary() const {
    check("/usr/bin/python3 " + source_file("tests/formats/binary_files.py"));
  }

  Contents contents_of(const std::string& name) const {
    return open_particles(path(name))->contents();
  }

  // Particle k is at (k, 2k, 3k) with velocity -position, and has the mass 1 and any id 100 + k.
  static void expect_numbered(const Particles& found, std::size_t count, std::size_t first = 0) {
    ASSERT_EQ(found.size(), count);
    for (std::size_t i = 0; i < count; ++i) {
      const auto k = static_cast<double>(first + i);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        ASSERT_EQ(found.position[axis][i], k * static_cast<double>(axis + 1));
        ASSERT_EQ(found.velocity[axis][i], -found.position[axis][i]);
      }
      ASSERT_EQ(found.mass[i], 1);
      ASSERT_TRUE(found.id.empty() || static_cast<double>(found.id[i]) == 100 + k);
    }
  }

  void expect_good_files(int count) const {
    for (const auto& file : std::filesystem::directory_iterator(path(""))) {
      if (file.path().filename().string().rfind("good", 0) != 0) continue;
      SCOPED_TRACE(file.path());
      expect_numbered(read_particles(file.path()), 8);
      --count;
    }
    EXPECT_EQ(count, 0);
  }

  void expect_refused(const std::string& name, const std::string& cause) const {
    EXPECT_THAT([&] { read_particles(path(name)); },
                testing::ThrowsMessage<Error>(HasSubstr(cause)));
  }
};

TEST_F(Snapshots, EachCodesPhysicsIsTaken) {
  make("physics");
  for (const auto& [name, G] : {std::pair{"gadget4", 43018.7},
                                {"arepo", 43018.7},
                                {"own_g", 2.0},
                                {"gadget3", 43007.1},
                                {"gizmo", 43007.1},
                                {"swift", 43009.0}}) {
    SCOPED_TRACE(name);
    check(std::string("gal convert ") + name + ".hdf5 again.hdf5");
    for (const std::string& file : {name + std::string(".hdf5"), std::string("again.hdf5")}) {
      const auto input = open_particles(path(file));
      const Contents& contents = input->contents();
      EXPECT_EQ(contents.physics.value().law, Law::spline);
      EXPECT_NEAR(contents.physics.value().G, G, 0.05);
      EXPECT_EQ(contents.units ? name_of(*contents.units) : "",
                G == 2 ? "" : "kpc, 1e10 Msun, km/s");
      EXPECT_EQ(contents.warnings.size(),
                name == std::string("swift") ? 1U : 0U);  // it is periodic
      EXPECT_THAT(input->take_all().softening,
                  testing::Pointwise(testing::DoubleNear(1e-15),
                                     {2.0, 2.0, 2.0, 2.0, 0.25, 0.25, 0.25, 0.25}));
    }
  }
  EXPECT_THAT(contents_of("swift.hdf5").source_of_softening, HasSubstr("Wendland-C2"));
  EXPECT_THAT(
      run("gal run gadget4.hdf5 -o a.hdf5 --steps 1 --dt 1e-3 --softening 3").err,
      HasSubstr(
          "physics: spline law, softening 3, G = 43018.7; G from the units in its Parameters (kpc, "
          "1e10 Msun, km/s); law from its Parameters; softening from --softening\n"));
  EXPECT_THAT(run("gal info gadget4.hdf5 --units pc,Msun,km/s").err,
              HasSubstr("states the units kpc"));
  EXPECT_THAT(run("gal convert gadget4.hdf5 a.tipsy").err,
              HasSubstr("the masses are multiplied by 43018.7"));
}

TEST_F(Snapshots, ACosmologyIsSaidAndKept) {
  make("physics");
  // The physical limit of 0.5 is a comoving 1 at this redshift.
  EXPECT_EQ(read_particles(path("comoving.hdf5")).softening[0], 1);
  const std::string start = "gal run comoving.hdf5 --as-is --dt 1e-3 ";
  check(
      "gal convert comoving.hdf5 a.hdf5 && gal convert a.hdf5 b.gadget && gal convert b.gadget "
      "c.hdf5");
  check(start + "--steps 4 -o whole.hdf5 && " + start +
        "--steps 2 -o end.hdf5 --checkpoint saved.hdf5");
  check("gal resume saved.hdf5 --steps 4 && cmp end.hdf5 whole.hdf5");
  for (const char* name : {"comoving.hdf5", "a.hdf5", "b.gadget", "c.hdf5", "end.hdf5"}) {
    EXPECT_THAT(
        contents_of(name).warnings,
        testing::IsSupersetOf(
            {HasSubstr(
                 "redshift 1: its time is the scale factor a = 0.5, and its values are comoving"),
             HasSubstr("periodic box of side 100")}))
        << name;
  }
  EXPECT_THAT(run("gal convert a.hdf5 a.csv").err, HasSubstr("loses the cosmology"));
}

TEST_F(Snapshots, OtherForcesOfTheRunAreSaid) {
  make("left_out");
  EXPECT_THAT(contents_of("external.hdf5").warnings,
              ElementsAre(HasSubstr("in an external field (EXTERNALGRAVITY)")));
  EXPECT_THAT(contents_of("weightless.hdf5").warnings,
              ElementsAre(HasSubstr("without self-gravity")));
  EXPECT_THAT(contents_of("by_mass.hdf5").warnings,
              ElementsAre(HasSubstr("INDIVIDUAL_GRAVITY_SOFTENING")));
  EXPECT_THAT(contents_of("swift.hdf5").warnings,
              ElementsAre(HasSubstr("in an external field"), HasSubstr("without self-gravity")));

  make_binary();
  EXPECT_THAT(contents_of("cube").warnings, ElementsAre(HasSubstr("looks cosmological")));
  EXPECT_THAT(contents_of("wider_cube").warnings, IsEmpty());
  EXPECT_THAT(contents_of("narrower_cube").warnings, IsEmpty());
  write("run.param", "achInFile = cube\nbCentralBody = \"1\"\nbPatch = 0\n");
  EXPECT_THAT(contents_of("cube").warnings,
              ElementsAre(HasSubstr("external field (bCentralBody)")));
}

TEST_F(Snapshots, AnAssumedGIsRefusedUnlessTheFileMayBeDimensionless) {
  make("without_units");
  const auto sign_in = [&](const std::string& name, bool has_external_field = false) {
    const auto input = open_particles(path(name));
    check_units(*input, has_external_field);
    for (const Objection& objection : input->contents().objections) {
      if (objection.kind == Objection::units) return objection.text;
    }
    return std::string();
  };
  for (const std::string name : {"bound", "cold", "heavy_but_bound", "unbound", "tracers"}) {
    EXPECT_EQ(sign_in(name + ".hdf5"), "") << name;
  }
  EXPECT_THAT(sign_in("fast.hdf5"), HasSubstr("has speeds that suit a G near 3e+04"));
  EXPECT_THAT(sign_in("cold_and_wide.hdf5"), HasSubstr("a radius near 1e+03"));
  EXPECT_THAT(sign_in("cold_and_heavy.hdf5"), HasSubstr("a mass near 2e+03"));
  EXPECT_THAT(sign_in("comoving.hdf5"), HasSubstr("is cosmological"));
  EXPECT_THAT(sign_in("one_unit.hdf5"), HasSubstr("has a unit in its header"));
  EXPECT_THAT(sign_in("tracers.hdf5", /*has_external_field=*/true), HasSubstr("of tracers"));
}

TEST_F(Snapshots, DialectsOfHdf5ReadAlike) {
  make("dialects");
  expect_good_files(14);
  expect_numbered(read_particles(path("good_piece")), 8);
  EXPECT_THAT(contents_of("good_cut_out.hdf5").warnings,
              ElementsAre(HasSubstr("16 pieces"), HasSubstr("cut-out")));
  EXPECT_THAT(contents_of("good_piece.1.hdf5").warnings, IsEmpty());
  EXPECT_THAT(
      contents_of("tracers.hdf5").warnings,
      testing::IsSupersetOf({HasSubstr("no Coordinates in PartType2"), HasSubstr("at rest")}));
  EXPECT_EQ(json_number(check("gal convert good_type_7.hdf5 a.hdf5 && gal info a.hdf5 --json"),
                        "of_type_7"),
            4);
  check(
      "gal forces a.hdf5 --softening 1=1,7=2 && gal convert large_ids.hdf5 a.hdf5 && gal convert "
      "a.hdf5 a.csv");
  EXPECT_THAT(read("a.csv"), HasSubstr(",9223372036854775809,"));

  expect_refused("unwritten.hdf5", "PartType1/Coordinates was never written");
  expect_refused("blosc.hdf5", "the filter 32001");
  expect_refused("amuse.hdf5", "AMUSE");
  check("rm virtual_1.h5 woven_0.h5 all.h5 && cp good_piece.1.hdf5 good_piece.2.hdf5");
  expect_refused("good_virtual.hdf5", "virtual_1.h5' is missing");
  expect_refused("good_woven.hdf5", "woven_0.h5' is missing");
  expect_refused("good_linked.hdf5", "'all.h5', which is missing");
  expect_refused("good_piece.0.hdf5", "counts 4 particles of type 1, but there are 3");
  check("rm good_piece.1.hdf5");
  expect_refused("good_piece.0.hdf5", "good_piece.1.hdf5' is missing");
}

TEST_F(Snapshots, ChunksAndFiltersOfAnyKindReadAlike) {
  make("chunks");
  for (int k = 0; k < 6; ++k) {
    SCOPED_TRACE(k);
    const auto input = open_particles(path(std::to_string(k) + ".hdf5"));
    Particles some;
    input->read(8999, 9000, some);
    expect_numbered(some, 9000, 8999);
    expect_numbered(input->take_all(), 20000);
  }
  expect_refused("damaged.hdf5", "Coordinates is damaged in the chunk from row 0");
}

TEST_F(Snapshots, BinaryLayoutsReadAlike) {
  make_binary();
  expect_good_files(22);
  EXPECT_THAT(contents_of("good_big_d_2").unread, ElementsAre("the block POT"));
  EXPECT_THAT(contents_of("good_big_f_tipsy").count_of_type, ElementsAre(1, 4, 0, 0, 3, 0));
  EXPECT_THAT(contents_of("good_big_f_tipsy").warnings, ElementsAre(HasSubstr("1 gas particle")));
  EXPECT_THAT(contents_of("universe").warnings,
              ElementsAre(HasSubstr("cosmological"), HasSubstr("periodic")));

  expect_refused("boastful", "claims 2000000004 particles");
  expect_refused("boastful_tipsy", "claims 2000000000 particles");
  expect_refused("miscounted",
                 "the positions, at byte 264, has 96 bytes, but the header's counts call for 27");
  check("head -c 500 good_big_f_1 >cut; head -c 300 good_big_f_tipsy >cut_tipsy; rm good_piece.0");
  expect_refused("cut", "the ids, at byte 472, needs 32 bytes, but the file ends at byte 500");
  expect_refused("cut_tipsy", "but the file has 300");
  expect_refused("good_piece.1", "good_piece.0' is missing");
}

TEST_F(Snapshots, FilesBesideABinaryOneTellItsPhysics) {
  make_binary();
  EXPECT_EQ(contents_of("good_big_f_tipsy").physics.value().softening, 0.25 / 1.4);
  EXPECT_THAT(read_particles(path("soft")).softening,
              ElementsAre(0, 0.125 / 1.4, 0.25 / 1.4, 0.375 / 1.4, 0.5 / 1.4, 0.625 / 1.4,
                          0.75 / 1.4, 0.875 / 1.4));
  EXPECT_THAT(contents_of("junk").warnings, Contains(HasSubstr("not used as softenings")));
  write("other.param", "dKpcUnit = 7\ndMsolUnit = 1\n");
  write("run.param", "achInFile = soft\ndKpcUnit = 1\ndMsolUnit = 232508.2\nbComove = 1\n");
  write("soft.iord", "8\n100\n101\n102\n103\n104\n105\n106\n107\n");
  EXPECT_NEAR(contents_of("soft").units.value().velocity, 1e5, 1);
  EXPECT_THAT(contents_of("soft").warnings, Contains(HasSubstr("redshift 1")));
  EXPECT_EQ(read_particles(path("soft")).id[7], 107);
  EXPECT_FALSE(contents_of("junk").units);
  check("gal convert junk soft --to tipsy");
  EXPECT_EQ(read_particles(path("soft")).id[7], 8);

  write("parameters-usedvalues",
        "UnitLength_in_cm 3.085678e21\nUnitMass_in_g 1.989e43\n"
        "UnitVelocity_in_cm_per_s 1e5\nGravityConstantInternal 0\nSofteningHalo 1\nSofteningDisk "
        "0.4\n");
  EXPECT_NEAR(contents_of("good_big_f_1").physics.value().G, 43007.1, 0.05);
  EXPECT_EQ(read_particles(path("good_big_f_1")).softening[7], 0.4);
  make("without_units");
  check(
      "mkdir -p snapdir_007/other && cp good_piece.? snapdir_007 && cp bound.hdf5 "
      "snapdir_007/other");
  EXPECT_NEAR(contents_of("bound.hdf5").physics.value().G, 43007.1, 0.05);
  EXPECT_FALSE(contents_of("snapdir_007/other/bound.hdf5").physics);
  EXPECT_NEAR(json_number(check("cd snapdir_007 && gal info good_piece.1 --json"), "G"), 43007.1,
              0.05);
}

TEST_F(Snapshots, WhatWeWriteIsLaidOutAsTheManualsSay) {
  make_binary();
  check("gal convert good_big_d_2 a --layout 1,single,little");
  const auto without_unused_flags = [&](const char* name) {
    return read(name).replace(164, 96, "");
  };
  EXPECT_EQ(without_unused_flags("a").substr(0, 20),
            without_unused_flags("good_little_f_1").substr(0, 20));
  EXPECT_EQ(read("a").substr(264, 248), read("good_little_f_1").substr(264, 248));
  check("gal convert good_little_d_tipsy b --layout big,single");
  EXPECT_EQ(read("b").substr(0, 60), read("good_big_f_tipsy").substr(0, 60));
  EXPECT_EQ(read("b").size(), read("good_big_f_tipsy").size());

  const std::string start = "gal run good_big_f_1 --dt 0.01 --layout 2 ";
  check(start + "--steps 4 -o whole && " + start + "--steps 2 -o end --checkpoint saved.hdf5");
  EXPECT_THAT(check("gal resume saved.hdf5 --steps 4 && cmp end whole && gal info end"),
              HasSubstr("2,single,big"));
  expect_refusal(run("gal convert a c.csv --layout big"), 2, "only the formats gadget and tipsy");
  write("heavy.csv", "x,y,z,m\n0,0,0,1\n0,0,0,1e42\n");
  expect_refusal(run("gal convert heavy.csv b --to tipsy"), 1, "particle 1, whose mass = 1e+42");
  EXPECT_EQ(read("b").size(), read("good_big_f_tipsy").size());
}

TEST_F(Snapshots, NativeRanksReadPiecesAndTables) {
  make_binary();
  write("a.csv", "name,x,y,m\na,1,0,1\n# no\nb,2,0,1\nc,3,0,1\nd,4,1,1\n");
  check(
      "for f in good_piece.1 a.csv; do flags=\"$f --steps 0 --dt 1 --G 1 -o\"; gal run $flags "
      "one.csv && " +
      mpirun(3) + "gal run $flags three.csv && cmp one.csv three.csv || exit 1; done");
}

TEST_F(Snapshots, AFolderOfPiecesHasAFrameForEachSnapshot) {
  make_binary();
  check("mkdir all && cp good_piece.? good_big_f_tipsy all && echo notes >all/README");
  EXPECT_EQ(open_frames(path("all")).count, 2U);
}

TEST_F(Snapshots, CompareGoesByTheNumbersInOurFiles) {
  check("gal generate plummer -n 9 -o a.hdf5 && cp a.hdf5 b.hdf5");
  make("reverse");
  EXPECT_THAT(check("gal compare a.hdf5 b.hdf5 --tolerance 0 --json"),
              HasSubstr("\"matched_by\": \"id\""));
  check("gal convert b.hdf5 c.particles && gal compare b.hdf5 c.particles --tolerance 0");
  write("a.csv", "id,x,y,m\n1,0,0,1\n2,0,0,1\n3,0,0,1\n");
  write("b.csv", "id,x,y,m\n1,1,0,1\n2,2,0,1\n4,9,0,1\n");
  const Outcome outcome = run("gal compare a.csv b.csv --json");
  EXPECT_THAT(outcome.err, HasSubstr("matched by place"));
  EXPECT_EQ(json_number(outcome.out, "median_position_diff"), 2);
}

TEST_F(Snapshots, OtherFormatsAreNamed) {
  using namespace std::string_literals;
  for (const auto& [start, cure] : {std::pair{"\x92\x0b\x63\0History\0"s, "snapprint"},
                                    {"\x1f\x8b\x08"s, "gunzip"},
                                    {"REBOUND Binary File. Version: 4"s, "rebound.Simulation"},
                                    {"2 0 0\n3\n0.0\n1.0\n1.0\n"s, "ascii2bin"}}) {
    write("a", start);
    expect_refused("a", cure);
  }
}

TEST_F(Snapshots, RealOnesHaveTheirKnownValues) {
  SKIP_WITHOUT_SHARED();
  for (const auto& [name, count, mass, is_cosmological] :
       {std::tuple{"gadget4/format1_snap_000", 300U, 0.98029605, false},
        {"gadget4/format2_snap_000", 300U, 0.98029605, false},
        {"gadget4/snap_000.1.hdf5", 300U, 0.98029605, false},
        {"simspin/SimSpin_example_EAGLE.hdf5", 2100U, 0.22030462, true},
        {"simspin/SimSpin_example_Magneticum.hdf5", 2100U, 0.34243874, true},
        {"simspin/SimSpin_example_HorizonAGN.hdf5", 2100U, 7.2432507e9, true},
        {"simspin/SimSpin_example_Gadget", 2500U, 0.0999937, false},
        {"changa/king_soft.bin", 36000U, 25.054064, false}}) {
    SCOPED_TRACE(name);
    const auto input = open_particles(shared_file("files/") + name);
    EXPECT_EQ(input->contents().count, count);
    EXPECT_EQ(testing::Value(input->contents().warnings, Contains(HasSubstr("cosmological"))),
              is_cosmological);
    EXPECT_NEAR(summarise(input->take_all()).mass / mass, 1, 1e-6);
  }
  const std::string gadget = shared_file("files/gadget4/");
  for (const char* other : {"format1_snap_000", "format2_snap_000"}) {
    check(std::string("cd ")
              .append(gadget)
              .append(" && gal compare format3_snap_000.hdf5 --tolerance 0 ")
              .append(other));
  }
  const std::string json = check("gal info --json " + gadget + "galaxy_000.hdf5");
  EXPECT_NEAR(json_number(json, "G"), 43018.7, 0.05);
  EXPECT_EQ(json_number(json, "softening_of_type_1"), 1);
  EXPECT_EQ(json_number(json, "softening_of_type_2"), 0.4);
}

TEST_F(Snapshots, SlowClientsReadWhatWeWriteAndWeReadPynbodys) {
  make("physics");
  check("HOME=$PWD " + source_file("build/venv/bin/python") + " " +
        source_file("tests/formats/clients.py"));
}

}  // namespace
}  // namespace galsim::test
