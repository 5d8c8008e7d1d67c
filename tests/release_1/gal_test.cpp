// Every command and flag of release 1's gal, and its exit statuses.
#include <cmath>
#include <cstring>
#include <utility>

#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;

class Release1Gal : public User {
 protected:
  Contents contents_of(const std::string& name) const {
    return open_particles(path(name))->contents();
  }

  // The last value of a .npy file.
  double last_double(const std::string& name) const {
    const std::string file = read(name);
    double value = 0;
    std::memcpy(&value, &file.at(file.size() - sizeof value), sizeof value);
    return value;
  }

  double binary_y(const std::string& name) const { return columns_in(read(name))["y"].at(0); }

  const std::string run_binary = "gal run binary.csv --dt 0.01 ";
};

TEST_F(Release1Gal, HelpAndVersion) {
  const std::string help = check("gal --help");
  for (const std::string command :
       {"generate", "forces", "run", "resume", "tune", "convert", "info", "compare", "render"}) {
    EXPECT_THAT(help, HasSubstr(command));
    EXPECT_THAT(check("gal " + command + " --help"), HasSubstr("gal " + command));
  }
  const std::string version = check("GALSIM_ISA=baseline gal --version");
  EXPECT_THAT(version, StartsWith(std::string("gal ") + galsim::version));
  EXPECT_THAT(version, HasSubstr("baseline"));
}

TEST_F(Release1Gal, ExitsWith1ForAFailureAnd2ForAWrongCall) {
  expect_failure(1, "gal info absent.gal");
  expect_failure(1, "gal resume absent.hdf5");
  expect_failure(1, run_binary + "--steps 1 -o absent/out.csv");
  expect_failure(2, "gal nonsense");
  expect_failure(2, "gal info binary.csv --nonsense");
  expect_failure(2, "gal forces binary.csv --method nonsense");
  expect_failure(2, run_binary + "--steps many -o out.csv");
}

TEST_F(Release1Gal, Generate) {
  for (const std::string model : {"plummer", "disc", "collision", "uniform", "ellipse"}) {
    check("gal generate " + model + " -n 1e2 -o model.hdf5");
    const Model parsed = parse_model(model);
    const Physics physics = physics_for(parsed, 100);
    EXPECT_EQ(read_particles(path("model.hdf5")).position,
              make_model(parsed, 3, 100, 1, physics).position);
    EXPECT_EQ(contents_of("model.hdf5").physics.value_or(Physics{}).softening, physics.softening);
  }
  check("gal generate uniform -n 5 --output table --to csv --dim 2 --seed 9");
  EXPECT_EQ(columns_in(read("table"))["y"], make_uniform(2, 5, 9).position[1]);
  check("gal generate disc -n 5 -o flat.gal");
  EXPECT_EQ(read("flat.gal").size(), 5 * 48U);
}

TEST_F(Release1Gal, ForcesUnderEachLaw) {
  write("pair", "x,y,mass\n0,2,4\n0,0,1\n");
  const std::vector<std::pair<std::string, double>> factors{{"plummer", std::pow(4.25, -1.5)},
                                                            {"uppsala", std::pow(2.5, -3)},
                                                            {"austin", 1.0 / 8},
                                                            {"gatech", 1 / 8.5},
                                                            {"sudparis", 1.0 / 4}};
  for (const auto& [law, factor] : factors) {
    check("gal forces pair --from csv -o a.npy --softening 0.5 --G 3 --law " + law);
    EXPECT_NEAR(last_double("a.npy"), 3 * 4 * 2 * factor, 1e-12) << law;
  }
  check("gal forces pair --from csv --output b.npy --repeat 2");
  EXPECT_THAT(read("b.npy"), StartsWith("\x93NUMPY"));
  EXPECT_THAT(read("b.npy"), HasSubstr("(2, 2)"));
  EXPECT_NEAR(last_double("b.npy"), 1, 1e-12);
}

TEST_F(Release1Gal, ForcesByEachMethod) {
  check("gal generate plummer -n 500 -o in.particles");
  const std::vector<std::pair<std::string, double>> bounds{
      {"auto", 1e-3},
      {"direct", 1e-12},
      {"tree --theta 0.2", 0.01},
      {"classic --theta 0.2", 0.01},
      {"fmm --accuracy 1e-6", 1e-6},
      {"fmm --theta 0.3 --order 6 --threads 2", 1e-3}};
  for (const auto& [method, bound] : bounds) {
    const std::string out = check("gal forces in.particles --check 500 --method " + method);
    EXPECT_LE(number_after("p99 error", out), bound) << method;
  }
}

TEST_F(Release1Gal, RunPrintsItsSummary) {
  const std::string summary = check(run_binary + "--steps 1e2 -o out.csv");
  EXPECT_NEAR(binary_y("out.csv"), std::sin(1), 1e-4);
  EXPECT_EQ(number_after("steps", summary), 100);
  EXPECT_EQ(number_after("time", summary), 1);
  EXPECT_NEAR(number_after("energy", summary), -4, 1e-4);
  for (const char* label : {"energy drift", "momentum drift", "angular momentum drift"}) {
    EXPECT_NEAR(number_after(label, summary), 0, 1e-6);
  }
  for (const char* label : {"seconds reading", "seconds in forces", "seconds moving",
                            "seconds measuring", "seconds writing"}) {
    EXPECT_GE(number_after(label, summary), 0);
  }
}

TEST_F(Release1Gal, RunTakesLeapfrogUnlessTheFileIsUppsalas) {
  const auto first_x = [&](const std::string& rest) {
    check("gal run -o out.csv --steps 1 --dt 0.5 --softening 0 --G 1 " + rest);
    return columns_in(read("out.csv"))["x"].at(0);
  };
  const double leapfrog = 0.875, euler = 0.75;
  check("gal convert binary.csv binary.gal");
  EXPECT_NEAR(first_x("binary.csv"), leapfrog, 1e-12);
  EXPECT_NEAR(first_x("binary.csv --integrator euler"), euler, 1e-12);
  EXPECT_NEAR(first_x("binary.gal"), euler, 1e-12);
  EXPECT_NEAR(first_x("binary.gal --integrator leapfrog"), leapfrog, 1e-12);
}

TEST_F(Release1Gal, RunWritesSnapshotsALogAndACheckpoint) {
  check(
      "cp binary.csv in && env -u DISPLAY gal run in --from csv --output out --to csv --steps 5 "
      "--dt 0.01 --every 2 --snapshots frames --log log.csv --checkpoint saved.hdf5 --window "
      "--law plummer --method fmm --accuracy 1e-4 --order 4 --threads 2");
  EXPECT_NEAR(binary_y("out"), std::sin(0.05), 1e-5);
  for (const int step : {0, 2, 4, 5}) {
    const std::string name = "frames/snapshot_00000" + std::to_string(step) + ".hdf5";
    EXPECT_NEAR(contents_of(name).time, 0.01 * step, 1e-12);
  }

  EXPECT_THAT(read("log.csv"), StartsWith("step,time,kinetic,potential,energy,px,py,pz,lx,ly,lz,"
                                          "energy_drift,momentum_drift,angular_momentum_drift"));
  auto log = columns_in(read("log.csv"));
  EXPECT_THAT(log["step"], ElementsAre(0, 2, 4, 5));
  EXPECT_THAT(log["energy"], testing::Each(DoubleNear(-4, 1e-6)));

  const SolverOptions solver = read_checkpoint(path("saved.hdf5")).settings.solver;
  EXPECT_EQ(solver.method, Method::fmm);
  EXPECT_EQ(solver.accuracy, 1e-4);
  EXPECT_EQ(solver.order, 4);
  EXPECT_EQ(solver.threads, 2U);
}

TEST_F(Release1Gal, ResumeEndsWithTheSameBytes) {
  check("gal generate collision -n 200 -o in.hdf5");
  const std::string start = "gal run in.hdf5 --dt 0.02 --theta 0.4 --threads 1 ";
  check(start + "--steps 6 -o whole.csv");
  check(start + "--steps 3 -o half.hdf5 --checkpoint a.hdf5 && cp a.hdf5 b.hdf5");
  check("gal resume a.hdf5 --steps 6 -o a.csv --threads 2 && cmp a.csv whole.csv");
  check("env -u DISPLAY gal resume b.hdf5 --steps 6 --output b --to csv --window");
  check("cmp b whole.csv");
}

TEST_F(Release1Gal, AStoppedRunExitsWith1AndLeavesACheckpoint) {
  expect_failure(1, run_binary +
                        "--steps 1e12 -o out.csv --log log.csv & "
                        "while [ ! -s log.csv ] && kill -0 $!; do sleep 0.02; done; "
                        "kill -TERM $!; wait $!");
  const std::uint64_t step = read_checkpoint(path("out.csv.checkpoint.hdf5")).step;
  check("gal resume out.csv.checkpoint.hdf5 --steps " + std::to_string(step + 1));
  EXPECT_TRUE(has("out.csv"));
}

TEST_F(Release1Gal, TunePrintsACommandThatMeetsTheBound) {
  check("gal generate plummer -n 100 -o in --to csv");
  const std::string job =
      " in --from csv --steps 3 --dt 0.01 --integrator euler --law uppsala --softening 0.1 --G 2 ";
  const std::string command = check("gal tune" + job + "--threads 1 --max-diff 1e-6");
  ASSERT_THAT(command, StartsWith("gal run "));
  check(command);
  check("gal run" + job + "--method direct -o exact.hdf5");
  check("gal compare result.hdf5 exact.hdf5 --tolerance 1e-6");
}

TEST_F(Release1Gal, ConvertGoesThroughEveryFormat) {
  for (const char* format : {"gal", "particles", "us", "austin", "princeton", "csv", "hdf5"}) {
    check(std::string("f=") + format +
          "; gal convert binary.csv there --to $f && gal convert there back.csv --from $f");
    auto back = columns_in(read("back.csv"));
    for (const auto& [name, wanted] : columns_in(read("binary.csv"))) {
      EXPECT_EQ(back[name], wanted) << format;
    }
  }
  write("solid.csv", "x,y,z,mass\n1,2,3,4\n");
  const Outcome lossy = run("gal convert solid.csv flat.gal");
  EXPECT_EQ(lossy.status, 0);
  EXPECT_NE(lossy.err, "");
}

TEST_F(Release1Gal, InfoReadsAPipe) {
  EXPECT_EQ(number_after("total mass", check("cat binary.csv | gal info /dev/stdin --from csv")),
            8);
}

TEST_F(Release1Gal, CompareFailsBeyondItsTolerance) {
  write("a", "x,y,vx,vy,mass\n0,0,0,0,1\n");
  write("moved", "x,y,vx,vy,mass\n0,0.5,9,0,1\n");
  write("heavier", "x,y,vx,vy,mass\n0,0,0,0,2\n");
  check("gal compare a moved --from csv");
  check("gal compare a moved --from csv --tolerance 0.6");
  expect_failure(1, "gal compare a moved --from csv --tolerance 0.4");
  expect_failure(1, "gal compare a heavier --from csv --tolerance 0.4");
}

TEST_F(Release1Gal, EachFlagOfRenderChangesThePicture) {
  check("gal generate disc -n 100 -o in --to csv");
  const std::string render = "gal render in --from csv --size 120x100 ";
  check(render + "-o plain.png");
  const std::string plain = read("plain.png");
  EXPECT_THAT(plain, StartsWith("\x89PNG"));
  EXPECT_EQ(plain.substr(16, 8), std::string({0, 0, 0, 120, 0, 0, 0, 100}));
  for (const char* flag : {"--turn 70", "--tilt 0", "--zoom 2", "--tree"}) {
    check(render + "--output changed.png " + flag);
    EXPECT_TRUE(read("changed.png") != plain) << flag;
  }
}

TEST_F(Release1Gal, RenderMakesFilms) {
  check("cp -R '" + source_file("tests/release_1/files/stopped/frames") + "' frames");
  check("gal render frames -o film.gif --size 32 --fps 15");
  EXPECT_THAT(read("film.gif"), StartsWith(std::string("GIF89a") + std::string({32, 0, 32, 0})));
  write("times.csv", "time,x,y,mass\n0,1,0,1\n1,2,0,1\n");
  check("gal render times.csv -o film.mp4 --size 32");
  EXPECT_EQ(read("film.mp4").substr(4, 4), "ftyp");
}

}  // namespace
}  // namespace galsim::test
