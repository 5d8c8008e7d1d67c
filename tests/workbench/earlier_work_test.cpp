// A run never destroys another's snapshots, rows or unfinished checkpoint.
#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

class EarlierWork : public User {
 protected:
  void expect_times(const std::vector<double>& times) const {
    std::vector<double> found;
    for (const std::string& name : split_at('\n', check("ls s/snapshot_??????.hdf5"))) {
      found.push_back(open_particles(path(name))->contents().time);
    }
    EXPECT_THAT(found, Pointwise(DoubleNear(1e-12), times));
    auto log = columns_in(read("l.csv"));
    EXPECT_THAT(log["time"], Pointwise(DoubleNear(1e-12), times));
    EXPECT_EQ(std::adjacent_find(log["step"].begin(), log["step"].end(), std::greater_equal<>()),
              log["step"].end());
  }

  // Every file's name and bytes.
  std::string everything() const {
    return check("find . ! -name '.std*' ! -name .command | sort | xargs cksum 2>&1 || true");
  }
  void expect_refused_whole(const std::string& command, const std::string& cause) const {
    const std::string before = everything();
    const Outcome outcome = run(command);
    expect_refusal(outcome, 1, cause);
    EXPECT_THAT(outcome.err, HasSubstr("--overwrite"));
    EXPECT_EQ(everything(), before) << command;
  }

  static std::string start(const std::string& input, const std::string& more) {
    return "gal run " + input + " -o end.csv --snapshots s --log l.csv --interval 2 " + more;
  }
};

TEST_F(EarlierWork, ARunFromWhereTheyEndGoesOnWithThem) {
  for (const std::string way : {"", " --dt 0.125", " --integrator block"}) {
    check("rm -rf s l.csv && " + start("binary.csv", "--until 4" + way) + " && cp -R s old");
    const std::string old_log = read("l.csv");
    check(start("end.csv", "--until 8" + way));
    check(start("$(ls s/* | tail -1)", "--until 11" + way));
    expect_times({0, 2, 4, 6, 8, 10, 11});
    EXPECT_THAT(read("l.csv"), StartsWith(old_log));
    check("for f in $(ls old); do cmp old/$f s/$f || exit 1; done; rm -r old");
    auto log = columns_in(read("l.csv"));
    EXPECT_NEAR(log["energy_drift"].back(), (log["energy"].back() + 4) / 4, 1e-15);
  }
}

TEST_F(EarlierWork, CountedStepsGoOnInTheirNumbersAlsoFromSinglePrecision) {
  const std::string flags =
      " -o end.gadget --steps 4 --dt 0.125 --every 2 --snapshots s --log l.csv";
  check("gal run binary.csv" + flags + " && gal run end.gadget" + flags);
  expect_times({0, 0.25, 0.5, 0.75, 1});
  EXPECT_THAT(columns_in(read("l.csv"))["step"], ElementsAre(0, 2, 4, 6, 8));
  EXPECT_TRUE(has("s/snapshot_000008.hdf5"));
}

TEST_F(EarlierWork, ARunThatWentOnWithThemResumesInItsPlace) {
  check(start("binary.csv", "--until 4"));
  EXPECT_EQ(run(start("end.csv", "--until 8 --wall-time 0.000001")).status, 1);
  check("gal resume end.csv.checkpoint.hdf5 && gal resume end.csv.checkpoint.hdf5 --until 10");
  expect_times({0, 2, 4, 6, 8, 10});
}

TEST_F(EarlierWork, ARunFromTheMiddleNeedsOverwriteAndKeepsWhatIsBefore) {
  check(start("binary.csv", "--until 10") + " && cp -R s old && cp s/*5.hdf5 s/snapshot_005.hdf5");
  expect_refused_whole(start("s/snapshot_000002.hdf5", "--until 7"),
                       "3 snapshots in 's', from the time 6 on");
  expect_refused_whole(
      "gal run s/snapshot_000002.hdf5 -o end.csv --until 7 --log l.csv --snapshots new/s",
      "3 rows in 'l.csv'");
  expect_refused_whole(start("binary.csv", "--until -2"), "5 snapshots");
  check(start("s/snapshot_000002.hdf5", "--until 7 --overwrite --softening 0.1"));
  expect_times({0, 2, 4, 6, 7});
  check("for k in 0 1 2; do cmp old/snapshot_00000$k.hdf5 s/snapshot_00000$k.hdf5 || exit 1; done");
  EXPECT_TRUE(has("s/snapshot_005.hdf5"));  // another code's
  check(start("binary.csv", "--until 2 --overwrite"));
  expect_times({0, 2});
}

TEST_F(EarlierWork, AStartBetweenOrAfterThemKeepsThoseBefore) {
  check(start("binary.csv", "--until 4"));
  check("gal run binary.csv -o at3.csv --until 3 && gal run binary.csv -o at9.csv --until 9");
  expect_refused_whole(start("at3.csv", "--until 5"), "1 snapshot in 's', from the time 4 on");
  check(start("at3.csv", "--until 5 --overwrite") + " && " + start("at9.csv", "--until 11"));
  expect_times({0, 2, 3, 5, 9, 11});
}

TEST_F(EarlierWork, OtherParticlesOfTheSameTimeDoNotGoOnWithThem) {
  check(start("binary.csv", "--until 4"));
  write("other.csv", "x,y,vx,vy,mass,time\n2,0,0,0.7,4,4\n-2,0,0,-0.7,4,4\n");
  expect_refused_whole(start("other.csv", "--until 6"), "from the time 4 on");
  expect_refused_whole("gal run other.csv -o end.csv --until 6 --log l.csv", "1 row in 'l.csv'");
}

TEST_F(EarlierWork, AFileThatIsNoLogOrNoCheckpointStays) {
  write("notes", "a day's work\n");
  expect_refused_whole("gal run binary.csv -o end.csv --until 1 --log notes", "no run's log");
  expect_refused_whole("gal run binary.csv -o end.csv --until 1 --checkpoint notes",
                       "would replace 'notes'");
}

TEST_F(EarlierWork, AStoppedRunsCommandIsNotTakenAgain) {
  for (const std::string checkpoint : {"end.csv.checkpoint.hdf5", "saved.hdf5"}) {
    const std::string command = "gal run binary.csv -o end.csv --until 4" +
                                (checkpoint[0] == 's' ? " --checkpoint " + checkpoint : "");
    EXPECT_EQ(run(command + " --wall-time 0.000001").status, 1);
    expect_refused_whole(command, "gal resume " + checkpoint);
    check("gal resume " + checkpoint);
    check(command);
    EXPECT_EQ(run(command + " --wall-time 0.000001").status, 1);
    check(command + " --overwrite");
    check(command);
  }
}

TEST_F(EarlierWork, AResumeKeepsWhatAnotherRunHasAdded) {
  check(start("binary.csv", "--until 4 --checkpoint saved.hdf5") + " && " +
        start("end.csv", "--until 8 --softening 0.1"));
  expect_refused_whole("gal resume saved.hdf5 --until 10",
                       "2 snapshots in 's', from the time 6 on");
  check("gal resume saved.hdf5 --until 6 --overwrite");
  expect_times({0, 2, 4, 6});
}

TEST_F(EarlierWork, StoppedRunsThatWriteToOneStreamKeepACheckpointEach) {
  for (const char* name : {"gal.checkpoint.hdf5", "gal.2.checkpoint.hdf5"}) {
    EXPECT_THAT(run("gal run binary.csv -o /dev/null --until 4 --wall-time 0.000001").err,
                HasSubstr(std::string("gal resume ") + name));
    EXPECT_TRUE(has(name));
  }
}

TEST_F(EarlierWork, NativeRanksGoOnWithThem) {
  check(mpirun(2) + start("binary.csv", "--until 4 --dt 0.125"));
  check(mpirun(2) + start("end.csv", "--until 8 --dt 0.125"));
  expect_times({0, 2, 4, 6, 8});
  expect_refused_whole(mpirun(2) + start("binary.csv", "--until 4 --dt 0.125"), "would replace");
}

}  // namespace
}  // namespace galsim::test
