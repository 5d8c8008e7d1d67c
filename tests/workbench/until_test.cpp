// gal run --until.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalUntil : public testing::Test, public Sandbox {
 protected:
  GalUntil() { write("orbit.csv", "x,y,vx,vy,mass,time\n0,0,0,0,1,2\n1,0,0,1,0,2\n"); }

  double time_in(const std::string& file) const {
    return open_particles(path(file))->contents().time;
  }
  static double fact(const std::string& summary, const std::string& name) {
    return std::stod(summary.substr(summary.find(name + "  ") + name.size()));
  }
};

TEST_F(GalUntil, TheEndAndEveryIntervalAreHitExactlyInBothDirections) {
  for (const std::string way : {"", "--integrator block --step-accuracy 0.01", "--dt 0.007",
                                "--integrator radau --dt 0.1", "--integrator block --dt 0.005"}) {
    for (const int sign : {1, -1}) {
      const double until = 2 + sign * 1.125;
      check(
          "rm -rf frames log.csv && gal run orbit.csv -o end.csv --interval 0.3 --snapshots frames "
          "--log "
          "log.csv --until " +
          std::to_string(until) + " " + way);
      EXPECT_EQ(time_in("end.csv"), until);
      std::istringstream names(check("ls frames"));
      int count = 0;
      for (std::string name; names >> name; ++count) {
        const double time = count < 4 ? 2 + sign * count * 0.3 : until;
        EXPECT_EQ(time_in("frames/" + name), time) << way;
        EXPECT_NEAR(read_particles(path("frames/" + name)).position[1][1], std::sin(time - 2), 3e-5)
            << way;
      }
      EXPECT_EQ(count, 5) << way;
      EXPECT_EQ(check("wc -l <log.csv"), "6\n");
    }
  }
}

TEST_F(GalUntil, AnyTwoOfTheEndTheStepAndTheCountGiveTheSameRun) {
  check("gal generate plummer -n 50 -o in.hdf5");
  const std::string start = "gal run in.hdf5 -o end.particles --snapshots ";
  check(start + "a --steps 300 --dt 0.01 && mv end.particles a.particles");
  for (const std::string flags : {"b --until 3 --dt 0.01", "b --until 3 --steps 300"}) {
    check(start + flags + " --overwrite");
    check("cmp a.particles end.particles");
    EXPECT_EQ(check("ls b"), check("ls a"));
  }
  check("gal run orbit.csv -o end.csv --steps 4 --dt 0.25 --integrator radau");
  EXPECT_NEAR(read_particles(path("end.csv")).position[1][1], std::sin(1), 1e-14);
}

TEST_F(GalUntil, AFinishedRunGoesOnToALaterTime) {
  check("gal generate hernquist -n 300 -o in.hdf5");
  for (const std::string way : {"--interval 0.125", "--dt 0.03125 --every 4"}) {
    const std::string start = "gal run in.hdf5 --external nfw:mass=1,scale=3 " + way;
    check("rm -rf a b && mkdir a b && " + start +
          " --until 0.5 -o a/end.hdf5 --log a/log.csv --snapshots a");
    check(start + (way[2] == 'd' ? " --steps 8" : " --until 0.25") +
          " -o b/end.hdf5 --log b/log.csv --snapshots b --checkpoint saved.hdf5");
    expect_refusal(run("gal resume saved.hdf5 --until 0.125"), 1, "at time 0.25 already");
    check("gal resume saved.hdf5 --until 0.5 && diff -r a b");
  }
  expect_refusal(run("gal resume saved.hdf5 --steps 99"), 2, "goes on with --until");
}

TEST_F(GalUntil, AJulianDateIsPrintedInFull) {
  write("dated.csv", "x,y,vx,vy,mass,time\n0,0,0,0,1,2461041.5\n1,0,0,1,0,2461041.5\n");
  const Outcome outcome = run("gal run dated.csv -o end.csv --until 2461042.25");
  EXPECT_THAT(outcome.err, HasSubstr("from time 2461041.5 to 2461042.25\n"));
  EXPECT_EQ(fact(outcome.out, "time"), 2461042.25);
  EXPECT_THAT(run("gal run dated.csv -o end.csv --until 2461042.25 --wall-time 0.000001").err,
              HasSubstr("stopped at time 2461041.5 of 2461042.25"));
}

TEST_F(GalUntil, SaysWhatItChoseAndHowTheStepsSpread) {
  EXPECT_THAT(run("gal run orbit.csv -o end.csv --until 3").err,
              HasSubstr("radau, chosen by auto"));
  const Outcome outcome =
      run("gal generate hernquist -n 500 -o in.hdf5 && gal run in.hdf5 -o end.hdf5 --until 1");
  EXPECT_THAT(outcome.err, HasSubstr("block, chosen by auto"));
  std::istringstream table(outcome.out.substr(outcome.out.find("particles\n") + 10));
  double total = 0, dt = 0, particles = 0;
  for (std::string bar; table >> dt >> particles >> bar;) total += particles;
  EXPECT_NEAR(total, 500, 3);
  EXPECT_LT(dt, 0.02);
}

// The potential of the two fields at x = 2 is -1/2 - 1/3.
TEST_F(GalUntil, ExternalFieldsAddUpAndCountInTheEnergy) {
  write("one.csv", "x,y,z,vx,vy,vz,mass\n2,0,0,0,0.5,0,4\n");
  const std::string summary = check(
      "gal run one.csv -o end.csv --until 50 --external point:mass=1 --external "
      "hernquist:mass=1,scale=1");
  EXPECT_NEAR(fact(summary, "energy"), 4 * (0.125 - 1.0 / 2 - 1.0 / 3), 1e-5);
  EXPECT_LT(std::abs(fact(summary, "energy drift")), 1e-14);
}

TEST_F(GalUntil, TheCheckOfTheForcesLeavesExternalFieldsOut) {
  check("gal generate plummer -n 3000 -o in.hdf5");
  for (const std::string way : {"--until 0.01", "--steps 1 --dt 0.01"}) {
    const std::string summary =
        check("gal run in.hdf5 -o end.hdf5 --method fmm --external plummer:mass=5,scale=1 " + way);
    EXPECT_LT(fact(summary, "median force error"), 1e-3);
  }
}

// Two unit masses a unit apart meet at the time pi / 4.
TEST_F(GalUntil, ACollisionOrAHardBinaryStopsWithACheckpointAndIsNamed) {
  write("collision.csv", "x,y,vx,vy,mass,id\n0,9,0,0,0,7\n0,0,0,0,1,8\n1,0,0,0,1,9\n");
  write("binary.csv", "x,y,vx,vy,mass\n0,1,1,0,1\n0,0,0,-707,1\n1e-6,0,0,707,1\n");
  write("plunge.csv", "x,y,vx,vy,mass\n5,0,0,0.4,0\n1,0,0,0,0\n");
  for (const std::string integrator : {"block", "radau"}) {
    const std::string start = "gal run -o end.csv --until 5 --integrator " + integrator + " ";
    const auto stopped = [&](const std::string& arguments) {
      const Outcome outcome = run(start + arguments);
      EXPECT_EQ(outcome.status, 1);
      EXPECT_THAT(outcome.err, HasSubstr("end.csv.checkpoint.hdf5"));
      EXPECT_FALSE(has("end.csv"));
      check("gal info end.csv.checkpoint.hdf5 && rm end.csv.checkpoint.hdf5");
      return outcome.err;
    };
    const std::string message = stopped("collision.csv");
    EXPECT_THAT(message, HasSubstr("at time 0.78"));
    EXPECT_THAT(message, HasSubstr("particles 1 (id 8) and 2 (id 9)"));
    if (integrator == "block") {
      EXPECT_THAT(stopped("binary.csv"), HasSubstr("particles 1 and 2"));
    }
    EXPECT_THAT(stopped("plunge.csv --external point:mass=1"), HasSubstr("particle 1 is too near"));
  }
}

TEST_F(GalUntil, ALongRegularRunSaysHowLongItWillTakeAndGoesOn) {
  write("binary.csv", "x,y,vx,vy,mass\n0,1,1,0,1\n0,0,0,-707,1\n1e-6,0,0,707,1\n");
  const Outcome outcome = run("gal run binary.csv -o end.csv --until 5 --wall-time 1");
  EXPECT_THAT(outcome.err,
              HasSubstr("the run goes on, but needs some 4e+10 more steps and about "));
  EXPECT_THAT(outcome.err, HasSubstr("since particles 1 and 2 are "));
  EXPECT_THAT(outcome.err, HasSubstr("go on with: gal resume"));
}

TEST_F(GalUntil, TheCometReturnsToItsAphelion) {
  write("comet.csv", "x,y,vx,vy,mass\n0,0,0,0,1\n-19.9,0,0,-0.022416791983111,0\n");
  check("gal run comet.csv -o end.csv --until 198.69176531592203");  // a = 10, e = 0.99
  const Particles end = read_particles(path("end.csv"));
  EXPECT_NEAR(end.position[0][1], -19.9, 1e-9);
  EXPECT_NEAR(end.position[1][1], 0, 1e-9);
}

TEST_F(GalUntil, ContradictionsAreRefused) {
  const std::pair<const char*, const char*> calls[] = {
      {"", "--until is required"},
      {"--until 3 --steps 2 --dt 1", "at most two"},
      {"--until 3 --dt 0", "never reach"},
      {"--until 3 --dt 1e-300", "long enough to move the time"},
      {"--until 3 --integrator leapfrog", "needs a dt"},
      {"--until 3 --every 2", "need a fixed dt"},
      {"--until 3 --interval -1", "the interval must be above 0"},
      {"--until 3 --step-accuracy 2", "from 0.001 to 1"},
      {"--until 3 --dt 0.1 --step-accuracy 0.1", "of no use"},
      {"--until 3 --integrator radau --method fmm", "needs --method direct"},
      {"--until 3 --external halo:mass=1", "miyamoto-nagai"}};
  for (const auto& [flags, cause] : calls) {
    expect_refusal(run(std::string("gal run orbit.csv -o end.csv ") + flags), 2, cause);
  }
}

TEST_F(GalUntil, NativeRanksTakeFixedStepsToATime) {
  check("gal generate plummer -n 300 -o in.hdf5");
  const std::string start = "gal run in.hdf5 --until 0.25 --external point:mass=1,x=30 ";
  check(start + "--dt 0.1 -o one.hdf5");
  EXPECT_THAT(check(mpirun(2) + start + "--dt 0.1 -o two.hdf5"), HasSubstr("imbalance"));
  check("gal compare one.hdf5 two.hdf5 --tolerance 1e-12");
}

}  // namespace
}  // namespace galsim::test
