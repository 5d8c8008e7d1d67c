// Block steps under a real mpirun.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class NativeBlockRanks : public testing::Test, public Sandbox {
 protected:
  // A cusp around a heavy body, with two softenings, tracers, ids and a column of the user's.
  static Particles cusp(std::size_t count) {
    Particles p = make_hernquist(3, count, 3);
    for (std::size_t i = 0; i < count; ++i) {
      p.softening.push_back(i % 2 == 0 ? 0.01 : 0.02);
      p.id.push_back(static_cast<std::int64_t>(7 * (count - i)));
      p.extra["age"].push_back(static_cast<double>(i));
      if (i % 50 == 1) p.mass[i] = 0;
    }
    p.mass[0] = 0.02;
    for (std::size_t axis = 0; axis < 3; ++axis) p.position[axis][0] = p.velocity[axis][0] = 0;
    return p;
  }

  static double fact(const std::string& summary, const std::string& name) {
    return std::stod(summary.substr(summary.find(name + "  ") + name.size()));
  }

  // The distance that nine in ten of the particles of two files are within.
  double usual_distance(const std::string& one, const std::string& other) const {
    const Particles a = read_particles(path(one)), b = read_particles(path(other));
    std::vector<double> distances(a.size());
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(a.dim); ++axis) {
        distances[i] = std::hypot(distances[i], a.position[axis][i] - b.position[axis][i]);
      }
    }
    std::sort(distances.begin(), distances.end());
    return distances[a.size() * 9 / 10];
  }

  const std::string start = "gal run in.hdf5 --threads 1 --external nfw:mass=2,scale=5 ";
  const std::string precise = start + "--energy-error 1e-4 ";
};

TEST_F(NativeBlockRanks, AgreeWithShortFixedStepsAndCarryEveryColumn) {
  // With fewer, it is a toss-up whether they share a step, and ranks may choose otherwise.
  const Particles before = cusp(9000);
  write_particles(path("in.hdf5"), before);
  check(start + "--until 0.25 --steps 64 --accuracy 1e-4 -o fixed.hdf5");
  const std::string alone = check(precise + "--until 0.25 -o one.hdf5");
  for (const int ranks : {2, 5}) {
    const std::string summary = check(mpirun(ranks) + precise + "--until 0.25 -o end.hdf5");
    EXPECT_THAT(summary, HasSubstr("imbalance"));
    EXPECT_LT(std::abs(fact(summary, "energy drift")), 1e-4);
    EXPECT_LT(usual_distance("end.hdf5", "fixed.hdf5"),
              1.5 * usual_distance("one.hdf5", "fixed.hdf5"));
    EXPECT_NEAR(fact(summary, "steps") / fact(alone, "steps"), 1, 0.5);
    const Particles after = read_particles(path("end.hdf5"));
    EXPECT_EQ(after.id, before.id);
    EXPECT_EQ(after.softening, before.softening);
    EXPECT_EQ(after.extra, before.extra);
  }
}

TEST_F(NativeBlockRanks, WorkInTwoDimensionsAndByTheDirectSum) {
  check("gal generate plummer --dim 2 -n 3000 -o in.hdf5");
  const std::string run_to = "gal run in.hdf5 --softening 0.02 --threads 1 --until 0.125 ";
  check(run_to + "--method direct --steps 64 -o fixed.hdf5");
  for (const std::string method : {"--method direct", "--method fmm", "--theta 0.2"}) {
    check(run_to + method + " -o one.hdf5");
    check(mpirun(3).append(run_to).append(method) + " -o end.hdf5");
    EXPECT_LT(usual_distance("end.hdf5", "fixed.hdf5"),
              1.5 * usual_distance("one.hdf5", "fixed.hdf5"))
        << method;
  }
}

TEST_F(NativeBlockRanks, AStopWithinAStepResumesToTheSameBytesOrOnOtherRanks) {
  write_particles(path("in.hdf5"), cusp(5000));
  const std::string command = mpirun(3) + precise + "--interval 0.25 --until ";
  Checkpoint stopped;
  for (double limit = 1; stopped.is_synchronised; limit *= 1.5) {
    ASSERT_EQ(run(command + "1000 -o end.hdf5 --wall-time " + std::to_string(limit)).status, 1);
    stopped = read_checkpoint(path("end.hdf5.checkpoint.hdf5"));
  }
  const std::string end = std::to_string(stopped.time + 0.5);
  check(command + end + " -o whole.hdf5");
  const std::string resume = "gal resume saved.hdf5 -o end.hdf5 --until " + end + " ";
  const std::string again = "cp end.hdf5.checkpoint.hdf5 saved.hdf5 && ";
  check(again + mpirun(3) + resume + "--threads 2 && cmp whole.hdf5 end.hdf5");
  for (const std::string& launcher : {mpirun(2), std::string()}) {
    const std::string summary = check((again + launcher).append(resume));
    EXPECT_LT(std::abs(fact(summary, "energy drift")), 2e-4);
    EXPECT_LT(usual_distance("end.hdf5", "whole.hdf5"), 1e-3);
  }
}

TEST_F(NativeBlockRanks, SnapshotsOnTheWayDoNotChangeAResumedRun) {
  write_particles(path("in.hdf5"), cusp(3000));
  const std::string command = mpirun(2) + start + "--interval 0.0625 --until ";
  check(command + "0.25 -o whole.hdf5 --snapshots a --log a.csv");
  check(command + "0.125 -o end.hdf5 --snapshots b --log b.csv --checkpoint saved.hdf5");
  check(mpirun(2) + "gal resume saved.hdf5 --until 0.25 && diff -r a b && cmp a.csv b.csv");
}

TEST_F(NativeBlockRanks, ACollisionIsNamedByItsPlacesInTheInput) {
  Particles p = make_plummer(3, 1500, 1);
  for (std::size_t i = 0; i < p.size(); ++i) p.mass[i] = 0;
  for (const std::size_t i : {700U, 1400U}) {
    for (std::size_t axis = 0; axis < 3; ++axis) p.position[axis][i] = p.velocity[axis][i] = 0;
    p.position[0][i] = 500 + static_cast<double>(i) / 700;
    p.mass[i] = 1;
  }
  write_particles(path("in.hdf5"), p);
  const Outcome outcome =
      run(mpirun(3) + "gal run in.hdf5 -o end.hdf5 --until 5 --softening 0 --integrator block");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("at time 0.78"));
  EXPECT_THAT(outcome.err, HasSubstr("particles 700 and 1400 are"));
  EXPECT_TRUE(has("end.hdf5.checkpoint.hdf5"));
}

TEST_F(NativeBlockRanks, RadauSaysThatItTakesOneRank) {
  check("gal generate solar-system -o in.csv && gal run in.csv --until 2 -o one.csv");
  for (const std::string way : {"", " --integrator radau"}) {
    check(mpirun(2) + "gal run in.csv --until 2 -o two.csv 2>err" + way);
    check("cmp one.csv two.csv");
    EXPECT_THAT(read("err"), HasSubstr("takes the first alone"));
  }
}

}  // namespace
}  // namespace galsim::test
