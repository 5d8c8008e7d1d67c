// Files whose physics would be wrong, or that lack something, are refused, and no conversion hides
// that.
#include <cmath>

#include <random>

#include "formats/snapshots/gadget_rows.h"
#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

class Objections : public testing::Test, public Sandbox {
 protected:
  void make(const std::string& task) const {
    check("/usr/bin/python3 " + source_file("tests/workbench/gadget_files.py") + " " + task);
  }

  static std::string run_of(const std::string& name) {
    return "gal run -o end.hdf5 --steps 1 --dt 1e-6 " + name;
  }

  // A conversion to HDF5 must be refused for the same cause.
  void expect_objection(const std::string& name, const std::string& cause, bool spoils_forces,
                        const std::string& cure = "--as-is") const {
    SCOPED_TRACE(name);
    check("gal info " + name + " && gal convert " + name +
          " again.hdf5 && gal render --size 16 -o a.png " + name);
    for (const std::string& file : {name, std::string("again.hdf5")}) {
      expect_refusal(run(run_of(file)), 1, cause);
      EXPECT_EQ(run("gal forces " + file).status, spoils_forces ? 1 : 0);
    }
    expect_refusal(run("gal tune --steps 1 --dt 1e-6 --max-diff 1 " + name), 1,
                   cure.substr(0, cure.find(' ')));
    EXPECT_FALSE(has("end.hdf5"));
    check(run_of(name) + " " + cure + " && rm end.hdf5");
  }
};

TEST_F(Objections, PhysicsThatIsLeftOutIsRefused) {
  make("physics");
  expect_objection("comoving.hdf5", "is cosmological", true);
  expect_objection("swift.hdf5", "periodic box", true);
  make("left_out");
  expect_objection("external.hdf5", "external field (EXTERNALGRAVITY)", false);
  expect_objection("weightless.hdf5", "without self-gravity", false);
  expect_objection("swift.hdf5", "external field (external gravity)", false);
  expect_objection("by_mass.hdf5", "INDIVIDUAL_GRAVITY_SOFTENING", true, "--softening 1");
  check(run_of("external.hdf5 --external point:mass=1,x=-1"));
}

TEST_F(Objections, WhatIsMissingFromASnapshotIsRefused) {
  make("incomplete");
  expect_objection("gas.hdf5", "2 gas particles", false);
  expect_objection("no_velocities.hdf5", "has no Velocities", false);
  expect_objection("some_velocities.hdf5", "no Velocities for type 1", false);
  expect_objection("unwritten_masses.hdf5",
                   "PartType1/Masses of which some or all was never written", true);
  expect_objection("some_integers.hdf5", "no Coordinates in PartType1", true);
  expect_refusal(run("gal convert integers.hdf5 a.csv"), 1, "OUTPUT_COORDINATES_AS_INTEGERS");
  check("gal convert no_velocities.hdf5 a.csv");
  expect_refusal(run(run_of("a.csv")), 1, "has empty velocities");
  EXPECT_THAT(run("gal convert no_velocities.hdf5 a.gadget").err,
              HasSubstr("loses the mark that the velocities"));
}

TEST_F(Objections, ABoxSizeIsNoPeriodIfParticlesLieOutsideTheBox) {
  make("incomplete");
  expect_objection("in_box.hdf5", "periodic box of side 100", true);
  check(run_of("beside_box.hdf5"));
}

TEST_F(Objections, WhatIsMissingOrFalseInATableIsRefused) {
  write("momenta.csv", "x,y,px,py,m\n0,0,0,0,1\n1,0,0,1e-3,1e-3\n");
  write("unknown.csv", "x,y,a,b,m\n0,0,0,0,1\n1,0,0,1,1e-3\n");
  write("total.csv", "name,x,y,m\nA,1,2,3\nB,1,4,3\nTotal,2,6,6\n");
  write("dates.csv", "name,epoch,x,y,m\na,1,1,0,1\nb,2,2,0,1\n");
  expect_objection("momenta.csv", "'px' and 'py' but no columns known as vx and vy", false);
  expect_objection("unknown.csv", "would start at rest", false);
  expect_objection("total.csv", "last row called 'Total'", true);
  expect_objection("dates.csv", "different dates", true);
  write("at_rest.csv", "x,y,m,age\n0,0,1,3\n1,0,1,4\n");
  check(run_of("at_rest.csv"));
}

TEST_F(Objections, AGalFileOfEitherLayoutIsRefused) {
  std::mt19937_64 random(1);
  std::vector<double> values(60);  // 12 rows of five or 10 of six, and all alike
  for (double& value : values) value = std::uniform_real_distribution(0.1, 1.0)(random);
  write("a.gal", {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double)});
  expect_objection("a.gal", "--from gal6 or --from gal5", true, "--from gal6");
}

TEST_F(Objections, ACheckpointFromWithinABlockStepIsOnlyResumed) {
  check("cp " + source_file("tests/release_2/files/block/saved.hdf5") + " .");
  expect_objection("saved.hdf5", "of several times", true);
}

TEST_F(Objections, AnUnknownGIsNeverWrittenAsAFact) {
  make("incomplete");
  expect_objection("softened.hdf5", "--units kpc,1e10Msun,km/s", true, "--units kpc,1e10Msun,km/s");
  EXPECT_EQ(open_particles(path("again.hdf5"))->contents().physics.value().softening, 0.5);
  check("gal run softened.hdf5 -o known.hdf5 --steps 1 --dt 1e-6 --G 1 && " + run_of("known.hdf5"));
}

TEST_F(Objections, TheOutputOfARunInAFieldAsksForThatField) {
  write("star.csv", "x,y,vx,vy,m\n1,0,0,1,1e-9\n");
  check("gal run star.csv -o a.hdf5 --until 1 --external point:mass=1");
  expect_refusal(run("gal run a.hdf5 -o b.hdf5 --until 2"), 1, "external field (point:mass=1)");
  check("gal run a.hdf5 -o b.hdf5 --until 2 --external point:mass=1");
  EXPECT_NEAR(read_particles(path("b.hdf5")).position[1][0], std::sin(2), 1e-12);
}

// A field this far away and this light leaves every particle on its straight line.
TEST_F(Objections, BesideAFieldAFileWithoutSelfGravityIsRunWithout) {
  make("incomplete");
  for (const std::string way : {"", " --dt 0.125", " --integrator block"}) {
    check(
        "gal run tracers_of_field.hdf5 -o end.hdf5 --external point:mass=1e-9,x=1e6 --until 1.75 "
        "--checkpoint saved.hdf5" +
        way + " && gal resume saved.hdf5 --until 2");
    EXPECT_THAT(read_particles(path("end.hdf5")).position[0],
                Pointwise(DoubleNear(1e-12), {0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5}))
        << way;
  }
}

TEST_F(Objections, TheLibrarysRunRefusesToo) {
  make("incomplete");
  RunSettings settings;
  settings.output = path("end.hdf5");
  EXPECT_THAT([&] { galsim::run(*open_particles(path("gas.hdf5")), settings); },
              testing::ThrowsMessage<Error>(HasSubstr("gas")));
  settings.as_is = true;
  EXPECT_TRUE(galsim::run(*open_particles(path("gas.hdf5")), settings).finished);
}

TEST_F(Objections, NativeRanksRefuseWithOneMessage) {
  write("momenta.csv", "x,y,px,py,m\n0,0,0,0,1\n1,0,0,1e-3,1e-3\n");
  expect_refusal(run(mpirun(2) + run_of("momenta.csv")), 1, "would start at rest");
}

// The mean density of matter is 1 in the run's units, so a mass m fills a cube of m^(1/3) Mpc.
TEST_F(Objections, SwiftsBackgroundIsSoftenedByMassOrRefused) {
  make("incomplete");
  EXPECT_THAT(read_particles(path("zoom.hdf5")).softening,
              Pointwise(DoubleNear(1e-9), {2.0, 2.0, 2.0, 2.0, 40.0, 80.0, 120.0, 160.0}));
  expect_objection("bare_zoom.hdf5", "no softening for type 2", true, "--softening 2=9");
  expect_refusal(run(run_of("bare_zoom.hdf5 --as-is")), 1, "give --softening");
}

TEST_F(Objections, GasolinesSwitchesAndGizmosSofteningsAreRead) {
  write("pair.csv", "x,y,z,m\n0,0,0,1\n2,0,0,1\n");
  check("gal convert pair.csv pair.tipsy && gal convert pair.csv pair.gadget");
  for (const std::string name :
       {"bLogHalo", "bHernquistSpheroid", "bNFWSpheroid", "bMiyamotoDisk", "bRotatingBar"}) {
    write("run.param", "achInFile = pair.tipsy\n" + name + " = 1\n");
    expect_refusal(run(run_of("pair.tipsy")), 1, "external field (" + name);
  }
  write("run.param", "achInFile = pair.tipsy\nbDoGravity = 1\nbDoSelfGravity = 0\n");
  expect_refusal(run(run_of("pair.tipsy")), 1, "without self-gravity");
  write("parameters-usedvalues", "Softening_Type0 0.1\nSoftening_Type1 0.5\n");
  EXPECT_EQ(json_number(check("gal info pair.gadget --json"), "softening"), 0.5);
}

// With eps = 1, ChaNGa's spline gives 4/3 r - 6/5 r^3 + r^4 / 2 at r = 0.5.
TEST_F(Objections, TipsyKeepsItsMeaningForChanga) {
  Particles pair(3, 2);
  pair.position[0][1] = 0.5;
  pair.mass = {0.25, 0.25};
  Contents contents(pair);
  contents.physics = Physics{Law::spline, 1 / 1.4, 4};
  write_particles(path("pair.std"), Format::tipsy, pair, contents);
  const std::string one{'\x3f', '\x80', 0, 0}, bytes = read("pair.std");
  EXPECT_EQ(bytes.substr(32, 4), one);  // the mass
  EXPECT_EQ(bytes.substr(60, 4), one);  // eps

  const auto input = open_particles(path("pair.std"));
  SolverOptions options;
  options.physics = input->contents().physics.value();
  EXPECT_NEAR(Solver(options).forces(input->take_all().bodies()).acceleration[0][0],
              2.0 / 3 - 0.15 + 1.0 / 32, 1e-9);
}

// The numbers are those of linux/magic.h, and of Lustre's and GPFS's headers.
TEST(SharedWrites, OnlyKnownFileSystemsTakeThem) {
  for (const std::uint32_t safe : {0xef53U, 0x58465342U, 0x0bd00bd0U, 0x47504653U}) {
    EXPECT_TRUE(keeps_shared_writes(safe)) << safe;
  }
  constexpr std::uint32_t nfs = 0x6969, cifs = 0xff534d42, fuse = 0x65735546, afs = 0x5346414f;
  for (const std::uint32_t other : {nfs, cifs, fuse, afs})
    EXPECT_FALSE(keeps_shared_writes(other)) << other;
}

}  // namespace
}  // namespace galsim::test
