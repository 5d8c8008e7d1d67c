// What a signal leaves behind.
#include <csignal>

#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalSignals : public testing::Test, public Sandbox {
 protected:
  GalSignals() { check("mkdir out && gal generate disc -n 9 -o in.csv"); }

  // Runs `command`, and `then` beside it once `ready` succeeds. There, $$ is the command's process.
  // A shell's background jobs ignore SIGINT, so it is the sender that goes to the background.
  Outcome meanwhile(const std::string& command, const std::string& ready,
                    const std::string& then) const {
    write("job.sh", "(until " + ready + "; do kill -0 $$ || exit; sleep 0.01; done; " + then +
                        ") &\nexec " + command + "\n");
    return run("env --default-signal sh job.sh; exit $?");
  }

  static std::string send(int signal) { return "kill -" + std::to_string(signal) + " $$"; }

  // The render of `frames` gets as far as its pipe, and waits there with its ffmpeg.
  void make_stalling_film() const {
    check("mkdir frames bin && cp in.csv frames/1.csv && mkfifo frames/2.csv");
    write("bin/ffmpeg", "#!/bin/sh\necho $$ >encoder\nexec " +
                            check("command -v ffmpeg | tr -d '\\n'") + " \"$@\"\n");
    check("chmod +x bin/ffmpeg");
  }
};

// ThreadSanitizer holds a signal back while the process waits in open().
TEST_F(GalSignals, NativeAnInterruptedRenderLeavesNoFileAndNoEncoder) {
  make_stalling_film();
  check("echo old >out/a.gif && ln -s /dev/null null.mp4");
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    for (const std::string film : {"out/a.gif", "null.mp4"}) {
      const Outcome outcome =
          meanwhile("env PATH=\"bin:$PATH\" TMPDIR=out gal render frames -o " + film,
                    "[ -s encoder ]", send(signal));
      ASSERT_EQ(outcome.status, 128 + signal) << outcome.err;
      check("! kill -0 $(cat encoder) && rm encoder");
      EXPECT_EQ(check("ls -A out; cat out/a.gif"), "a.gif\nold\n");
    }
  }
}

// The input is a sparse file, and far too long to be converted before the signal comes.
TEST_F(GalSignals, AnInterruptedConversionLeavesNoFile) {
  check("truncate -s 48000000048 long.gal");
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const Outcome outcome = meanwhile("prlimit --fsize=1000000000 gal convert long.gal out/a.csv",
                                      "[ -n \"$(ls -A out)\" ]", send(signal));
    ASSERT_EQ(outcome.status, 128 + signal) << outcome.err;
    EXPECT_EQ(check("ls -A out"), "");
  }
}

TEST_F(GalSignals, AClosedPipeLeavesNoFile) {
  check("gal generate disc -n 9000 -o many.csv");
  check("TMPDIR=out gal convert many.csv /dev/stdout --to hdf5 | true");
  check(
      "gal run in.csv -o out/a.csv --dt 0 --steps 1e9 --every 1 --log /dev/stdout --snapshots out "
      "| true");
  EXPECT_EQ(check("ls -A out | grep -v '^snapshot\\|checkpoint' || true"), "");
}

TEST_F(GalSignals, AHangupOrASchedulersWarningLeavesACheckpoint) {
  for (const int signal : {SIGHUP, SIGUSR1, SIGUSR2}) {
    const Outcome outcome = meanwhile("gal run in.csv -o out/a.csv --dt 0 --steps 1e12",
                                      "grep -q solver .stderr", send(signal));
    EXPECT_EQ(outcome.status, 1);
    EXPECT_EQ(check("ls -A out && rm out/*"), "a.csv.checkpoint.hdf5\n");
  }
}

TEST_F(GalSignals, ARunThatIsOutOfWallTimeResumesToTheSameBytes) {
  const std::string start = "gal run in.csv --dt 0.001 --steps 50 --checkpoint saved.hdf5 ";
  check(start + "-o whole.csv --wall-time 1-00:00:00 && rm saved.hdf5");
  const Outcome stopped = run(start + "-o parts.csv --wall-time 0:00:00.000001");
  EXPECT_EQ(stopped.status, 1);
  EXPECT_THAT(stopped.err, HasSubstr("go on with: gal resume"));
  EXPECT_FALSE(has("parts.csv"));
  check("gal resume saved.hdf5 --wall-time 59:00 && cmp whole.csv parts.csv");
}

TEST_F(GalSignals, AWallTimeMustBeATime) {
  for (const std::string bad : {"0", "soon", "1h", "1-2", "1:2:3:4", ":5", "1..2", "1-1-0:0:0"}) {
    expect_refusal(run("gal run in.csv -o a.csv --dt 0 --steps 1 --wall-time " + bad), 2,
                   "not '" + bad + "'");
  }
}

// The input comes only after the signal.
TEST_F(GalSignals, NohupIsRespected) {
  check("mkfifo late.csv");
  const Outcome outcome = meanwhile("nohup gal run late.csv -o out/a.csv --dt 0 --steps 1", "true",
                                    "{ " + send(SIGHUP) + "; cat in.csv; } >late.csv");
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, HasSubstr("energy drift"));
}

}  // namespace
}  // namespace galsim::test
