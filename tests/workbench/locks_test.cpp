// Two runs never write the same files.
#include "galsim.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class GalLocks : public testing::Test, public Sandbox {
 protected:
  GalLocks() {
    check("gal generate disc -n 9 -o in.csv");
    settings.dt = 1e-3;
    settings.steps = 4;
    settings.every = 1;
    settings.output = path("out.hdf5");
    settings.log = path("log.csv");
    settings.checkpoint = path("saved");
    settings.snapshots = path("frames");
  }

  // Calls `action` in the middle of a run, which has replaced its checkpoint by then.
  void during_a_run(const std::function<void()>& action) const {
    RunHooks hooks;
    hooks.reached = [&](const Particles&, std::uint64_t step, double) {
      if (step == 3) action();
    };
    EXPECT_TRUE(galsim::run(*open_particles(path("in.csv")), settings, hooks).finished);
  }

  std::string hidden_files() const { return check("find . -name '*galsim*'"); }

  RunSettings settings;
  const std::string second = "gal run in.csv -o other.csv --steps 2 --dt 0.5 ";
};

TEST_F(GalLocks, ASecondRunIsRefusedAndChangesNothing) {
  during_a_run([&] {
    check("ln -s log.csv link && ln -s frames linked");
    const std::string sums = "cksum log.csv saved frames/*", before = check(sums);
    expect_refusal(run(second + "--log log.csv"), 1, "another run is writing the log 'log.csv'");
    expect_refusal(run(second + "--log link --checkpoint own"), 1, "the log 'link'");
    expect_refusal(run(second + "--checkpoint frames/../saved"), 1, "writing the checkpoint");
    expect_refusal(run(second + "--snapshots linked/"), 1, "writing the snapshot folder");
    expect_refusal(run(second + "-o out.hdf5 --overwrite"), 1, "writing the output 'out.hdf5'");
    expect_refusal(run("gal resume saved"), 1, "writing the checkpoint 'saved'");
    EXPECT_THAT([&] { resume(read_checkpoint(path("saved"))); },
                ThrowsMessage<Error>(HasSubstr("another run is writing")));
    EXPECT_EQ(check(sums), before);
    EXPECT_FALSE(has("other.csv") || has("own"));
  });
  EXPECT_EQ(check("cut -d, -f1 log.csv | xargs"), "step 0 1 2 3 4\n");
  EXPECT_EQ(hidden_files(), "");
  check("gal resume saved --steps 5");
}

TEST_F(GalLocks, RunsWithFilesOfTheirOwnGoOn) {
  settings.log = "/dev/null";
  during_a_run([&] {
    check(second + "--log /dev/null --checkpoint saved2 --snapshots frames2");
    check(second + "--log log2.csv --checkpoint /dev/null");
    EXPECT_EQ(check("find /dev -maxdepth 1 -name '*galsim*'"), "");
  });
  EXPECT_EQ(hidden_files(), "");
}

TEST_F(GalLocks, AKilledRunHoldsNothing) {
  const std::string files = "--log log.csv --checkpoint saved --snapshots frames";
  check("gal run in.csv -o out.csv --steps 1e12 --every 1e12 --dt 0 " + files +
        " & until [ -s log.csv ]; do sleep 0.01; done; kill -9 $!; ! wait $!");
  check(second + files + " -o out.csv --overwrite");
  EXPECT_EQ(hidden_files(), "");
}

TEST_F(GalLocks, ARunGoesOnWhereNoLockIsToBeHad) {
  check(second + "--log " + std::string(250, 'x'));  // too long a name to add to
}

TEST_F(GalLocks, ACheckpointThatHasMovedOnIsNotResumedAsItWas) {
  Checkpoint stale;
  during_a_run([&] { stale = read_checkpoint(path("saved")); });
  EXPECT_THAT([&] { resume(stale); }, ThrowsMessage<Error>(HasSubstr("since it was read")));
}

}  // namespace
}  // namespace galsim::test
