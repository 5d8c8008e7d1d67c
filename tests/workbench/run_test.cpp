// gal run, resume and tune.
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <random>

#include "galsim.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalRun : public testing::Test, public Sandbox {
 protected:
  GalRun() { check("gal generate collision -n 400 -o in.hdf5"); }

  // All its files go into `folder`.
  static std::string run_in(const std::string& folder, int steps, const std::string& more = "") {
    return "mkdir -p " + folder + " && cd " + folder + " && exec gal run ../in.hdf5 -o out.hdf5 " +
           "--dt 0.01 --log log.csv --snapshots frames --steps " + std::to_string(steps) + " " +
           more;
  }

  // Starts a command, and sends it a signal `delay` after it has said that it is under way.
  int interrupt(const std::string& command, int signal, useconds_t delay) const {
    std::string shell = "sh", flag = "-c";
    std::string line = "cd '" + path("") + "' && PATH='" + program("") + "':$PATH && " + command;
    const std::array<char*, 4> argv{shell.data(), flag.data(), line.data(), nullptr};
    std::array<int, 2> ends{};
    EXPECT_EQ(pipe2(ends.data(), O_CLOEXEC), 0);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (const int output : {1, 2}) posix_spawn_file_actions_adddup2(&actions, ends[1], output);
    pid_t child = 0;
    const int error = posix_spawnp(&child, "sh", &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error != 0) throw std::runtime_error("cannot start sh");
    char first = 0;
    EXPECT_EQ(::read(ends[0], &first, 1), 1);
    usleep(delay);
    kill(child, signal);
    int status = 0;
    waitpid(child, &status, 0);
    close(ends[0]);
    return status;
  }

  int step_of(const std::string& checkpoint) const {
    return static_cast<int>(read_checkpoint(path(checkpoint)).step);
  }
};

TEST_F(GalRun, MatchesTheUppsalaReference) {
  const Outcome outcome = run("gal run " + source_file("input_data/galaxy_500.gal") +
                              " -o out.gal --steps 100 --dt 1e-5 --method direct");
  EXPECT_THAT(outcome.err, HasSubstr("physics: uppsala law, softening 0.001, G = 0.2"));
  EXPECT_THAT(outcome.out, HasSubstr("angular momentum drift"));
  check("galsim 500 " + source_file("input_data/galaxy_500.gal") + " 100 1e-5 0 0 1");
  check("gal compare out.gal result.gal --tolerance 1e-12");
}

TEST_F(GalRun, WritesSnapshotsAndALog) {
  check(run_in("a", 10, "--every 4"));
  EXPECT_EQ(
      check("ls -A a/frames | xargs"),
      "snapshot_000000.hdf5 snapshot_000004.hdf5 snapshot_000008.hdf5 snapshot_000010.hdf5\n");
  EXPECT_EQ(check("cut -d, -f1,2 a/log.csv | xargs"), "step,time 0,0 4,0.04 8,0.08 10,0.1\n");
  check("cmp in.hdf5 a/frames/*0000.hdf5 && cmp a/out.hdf5 a/frames/*10.hdf5");
  check(
      "gal run in.hdf5 -o plain.hdf5 --dt 0.01 --steps 10 --threads 3 && cmp plain.hdf5 "
      "a/out.hdf5");
  check("gal run in.hdf5 -o /dev/stdout --dt 0.01 --steps 10 | cmp - plain.hdf5");
}

TEST_F(GalRun, ResumingGivesTheSameBytes) {
  for (const std::string solver :
       {"--method direct", "--method tree --theta 0.7 --integrator euler",
        "--method classic --law gatech",
        "--method fmm --accuracy 1e-4 --order 5 --softening 0.2 --G 2"}) {
    check("rm -rf whole moved; " + run_in("whole", 12, "--every 3 " + solver));
    check(run_in("half", 6, "--every 3 --checkpoint saved " + solver));
    check("mv half moved && gal resume moved/saved --steps 12 --threads 3");
    EXPECT_EQ(json_number(check("gal info moved/saved --json"), "step"), 12);
    check("diff -r -x saved whole moved");
  }
  check(
      "gal resume moved/saved -o again.csv && gal compare again.csv whole/out.hdf5 --tolerance 0");
  expect_refusal(run("gal resume moved/saved --steps 11"), 1, "at step 12 already");
}

TEST_F(GalRun, AnEnergyThatIsNotFiniteIsNotPassedOffAsConserved) {
  const std::string command = "gal run in.hdf5 -o out.hdf5 --steps 1 --dt 1e-3 ";
  expect_refusal(run(command + "--law sudparis --softening 0"), 1, "needs a softening above 0");
  Totals overflown;
  overflown.kinetic = HUGE_VAL;
  overflown.potential = -HUGE_VAL;
  EXPECT_TRUE(std::isnan(Drift(overflown, overflown).energy));
}

TEST_F(GalRun, ASignalLeavesACheckpoint) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const int status = interrupt("exec gal run in.hdf5 -o out.particles --dt 0.01 --steps 1e9 2>&1",
                                 signal, 20000);
    EXPECT_TRUE(WIFEXITED(status) && WEXITSTATUS(status) == 1) << status;
    EXPECT_FALSE(has("out.particles"));
    const std::string steps = std::to_string(step_of("out.particles.checkpoint.hdf5") + 3);
    check("gal resume out.particles.checkpoint.hdf5 --steps " + steps);
    check("gal run in.hdf5 -o whole.particles --dt 0.01 --steps " + steps);
    check("cmp whole.particles out.particles && rm out.*");
  }
}

// With a checkpoint, a snapshot and a row every other step, most kills land in a write.
TEST_F(GalRun, SlowHundredKillsLoseNothing) {
  const std::string options = "--every 2 --theta 0.7 --checkpoint saved";
  std::mt19937 random(1);
  int step = 0;
  for (int kills = 0; kills < 100; ++kills) {
    const std::string command =
        kills == 0 ? run_in("broken", 1'000'000, options) : "exec gal resume broken/saved";
    const int status = interrupt(command, SIGKILL, static_cast<useconds_t>(random() % 20000));
    ASSERT_TRUE(WIFSIGNALED(status)) << status;
    ASSERT_GE(step_of("broken/saved"), step);
    step = step_of("broken/saved");
  }
  EXPECT_GT(step, 0);
  check("gal resume broken/saved --steps " + std::to_string(step + 4));
  check(run_in("whole", step + 4, "--every 2 --theta 0.7"));
  check("diff -r -x saved whole broken");
}

// A limit on the size of files makes writes fail as a full disk does.
TEST_F(GalRun, AFailedWriteLosesNothing) {
  check("gal generate collision -n 400 -o in.csv && cp in.hdf5 old.hdf5");
  for (const int blocks : {1, 3, 10, 30, 60}) {
    const std::string limit = "ulimit -f " + std::to_string(blocks) + "; ";
    expect_refusal(run(limit + "gal convert in.csv old.hdf5"), 1, "'old.hdf5': File too large");
  }
  check("cmp in.hdf5 old.hdf5 && ! ls -A | grep galsim");

  // There is room for a checkpoint, but not for all of the log, nor for the result as text.
  const std::string run_it = "gal run in.hdf5 --dt 0.01 --steps 300 --every 1 ";
  for (const std::string files : {"-o a.csv", "-o a.particles --log log.csv"}) {
    const Outcome outcome = run(std::string("ulimit -f 100; ").append(run_it).append(files));
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("File too large; the run can resume from 'a."));
  }
  check("gal resume a.csv.checkpoint.hdf5 && gal resume a.particles.checkpoint.hdf5");
  check(run_it + "-o b.csv --log b.log && cmp a.csv b.csv && cmp log.csv b.log");
}

TEST_F(GalRun, RefusesBeforeItStarts) {
  const std::string forever = "gal run in.hdf5 --dt 0.01 --steps 1e12 ";
  expect_refusal(run(forever + "-o no/a.csv"), 1, "no/a.csv");
  expect_refusal(run(forever + "-o /dev/full"), 1, "No space left");
  expect_refusal(run("ulimit -f 8; " + forever + "-o a.csv"), 1, "File too large");
  expect_refusal(run(forever + "-o a.csv --log no/log.csv"), 1, "no/log.csv");
  expect_refusal(run(forever + "-o a.csv --checkpoint no/saved"), 1, "no/saved");
  expect_refusal(run(forever + "-o a.csv --snapshots in.hdf5"), 1, "folder 'in.hdf5'");
  expect_refusal(run(forever + "-o a.csv --log ./in.hdf5"), 1, "both the log and the input");
  expect_refusal(run(forever + "-o a.gal"), 1, "third dimension");
  expect_refusal(run(forever + "-o a.csv --integrator rk4"), 2, "not 'rk4'");
  expect_refusal(run(forever + "-o a.csv --every 0"), 2, "--every");
  EXPECT_EQ(check("ls -A | grep -v '^.std\\|^.command'"), "in.hdf5\n");
}

TEST_F(GalRun, ARunGoneInfiniteKeepsTheOldOutput) {
  write("fast.csv", "x,y,vx,vy,m\n0,0,0,0,1\n1,0,1e307,0,1\n");
  write("out.csv", "old");
  const Outcome outcome = run("gal run fast.csv -o out.csv --steps 5 --dt 100");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("in step 1, particle 1"));
  EXPECT_EQ(read("out.csv"), "old");
}

TEST_F(GalRun, TunePrintsACommandThatMeetsTheBound) {
  const std::string job = " 'my galaxy.gal' --steps 10 --dt 1e-5 ";
  check("gal generate ellipse -n 1500 -o 'my galaxy.gal'");
  check("gal run -o exact.gal --method direct" + job);
  for (const std::string bound : {"1e-5", "0"}) {
    check(check(std::string("gal tune").append(job).append("--max-diff ").append(bound)));
    check("gal compare result.gal exact.gal --tolerance " + bound);
  }
}

// The server picks a free display, and ends when its last client leaves.
TEST_F(GalRun, NativeWindowChangesNoByte) {
  check(
      "timeout 60 Xvfb -displayfd 3 -terminate -nolisten tcp 3>display & "
      "for try in $(seq 400); do [ -s display ] || sleep 0.05; done");
  const std::string command = "gal run in.hdf5 --steps 5 --dt 0.01 -o ";
  const Outcome outcome = run("DISPLAY=:$(cat display) " + command + "a.hdf5 --window");
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("without a window")));
  check(command + "b.hdf5 && cmp a.hdf5 b.hdf5");
}

TEST_F(GalRun, GoesOnWithoutADisplay) {
  const Outcome outcome =
      run("env -u DISPLAY gal run in.hdf5 -o a.csv --steps 2 --dt 0.1 --window");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("running without a window"));
}

}  // namespace
}  // namespace galsim::test
