// Files that release 1 wrote open whole, resume and grow. README.md says how they were made.
#include <filesystem>

#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::Pointwise;

class Release1Files : public User {
 protected:
  Release1Files() {
    std::filesystem::copy(source_file("tests/release_1/files"), path(""),
                          std::filesystem::copy_options::recursive);
  }

  Particles particles_in(const std::string& name) const { return read_particles(path(name)); }

  void expect_same(const std::string& found_name, const std::string& wanted_name,
                   double position_bound, double velocity_bound) const {
    SCOPED_TRACE(found_name);
    const Particles found = particles_in(found_name), wanted = particles_in(wanted_name);
    for (std::size_t k = 0; k < 3; ++k) {
      EXPECT_THAT(found.position[k], Pointwise(DoubleNear(position_bound), wanted.position[k]));
      EXPECT_THAT(found.velocity[k], Pointwise(DoubleNear(velocity_bound), wanted.velocity[k]));
    }
    EXPECT_EQ(found.mass, wanted.mass);
    EXPECT_EQ(found.brightness, wanted.brightness);
    EXPECT_EQ(found.id, wanted.id);
  }

  std::string original(const std::string& name) const {
    return read_bytes(source_file("tests/release_1/files/" + name));
  }

  // Release 1's tree ends 5e-7 from the direct sum; without its softening it ends 8e-3 away.
  void expect_end_of_ranks() const {
    expect_same("ranks/end.particles", "ranks/unbroken.particles", 1e-4, 1e-3);
  }
};

TEST_F(Release1Files, ASnapshotIn2DOpensWhole) {
  const Particles found = particles_in("plane/snapshot.hdf5");
  EXPECT_EQ(found.dim, 2);
  EXPECT_THAT(found.position[0], ElementsAre(-1, 1, 0));
  EXPECT_THAT(found.position[1], ElementsAre(0, 0, 3));
  EXPECT_THAT(found.velocity[0], ElementsAre(0, 0, 0.5));
  EXPECT_THAT(found.velocity[1], ElementsAre(-0.5, 0.5, 0));
  EXPECT_THAT(found.mass, ElementsAre(1, 1, 0.25));
  EXPECT_THAT(found.brightness, ElementsAre(4, 5, 6));
  EXPECT_THAT(found.id, ElementsAre(30, 20, 10));
}

TEST_F(Release1Files, ASnapshotIn3DOpensWhole) {
  const std::string first = "stopped/frames/snapshot_000000.hdf5";
  expect_same(first, "stopped/start.csv", 0, 0);
  EXPECT_THAT(particles_in(first).position[2], ElementsAre(0.25, 0, -0.75, 1));
  EXPECT_THAT(particles_in(first).brightness, ElementsAre(1.5, 2.5, 3.5, 4.5));
  EXPECT_THAT(particles_in(first).id, ElementsAre(50, -4, 9007199254740993, 7));
  const Contents contents = open_particles(path(first))->contents();
  EXPECT_EQ(contents.time, 2);
  EXPECT_FALSE(contents.is_checkpoint);
  EXPECT_THAT(contents.unread, testing::IsEmpty());
}

TEST_F(Release1Files, ASnapshotRunsUnderThePhysicsThatItStates) {
  check("gal run stopped/frames/snapshot_000004.hdf5 -o end.csv --steps 8 --dt 0.05");
  expect_same("end.csv", "stopped/unbroken.csv", 1e-12, 1e-12);
}

TEST_F(Release1Files, ACheckpointOpensWhole) {
  const Checkpoint saved = read_checkpoint(path("stopped/saved.hdf5"));
  EXPECT_EQ(saved.step, 8U);
  EXPECT_EQ(saved.plan.record_every, 4U);
  EXPECT_EQ(saved.plan.start_time, 2);
  EXPECT_EQ(saved.input_format, Format::csv);
  EXPECT_EQ(saved.instruction_set, "avx512");
  const Totals start = saved.start_totals.value_or(Totals{});
  EXPECT_EQ(start.kinetic, 0.49609375);
  EXPECT_EQ(start.potential, -2.2852027758285827);
  EXPECT_THAT(start.momentum, ElementsAre(0.3125, -0.5, 0.25));
  EXPECT_THAT(start.angular_momentum, ElementsAre(-0.375, 0.015625, 0.875));
  EXPECT_EQ(start.momentum_scale, 1.8587691466686018);
  EXPECT_EQ(start.angular_momentum_scale, 2.2625913062734178);

  const RunSettings& settings = saved.settings;
  EXPECT_EQ(settings.solver.method, Method::direct);
  EXPECT_EQ(settings.solver.physics.softening, 0.1);
  EXPECT_EQ(settings.solver.physics.G, 1.5);
  EXPECT_EQ(settings.integrator, Integrator::leapfrog);
  EXPECT_EQ(settings.dt, 0.05);
  EXPECT_EQ(settings.steps, 12U);
  EXPECT_EQ(settings.every, 4U);
  EXPECT_EQ(settings.format, Format::csv);
}

TEST_F(Release1Files, CheckpointsKeepTheSolversOptions) {
  const RunSettings fmm = read_checkpoint(path("fmm/saved.hdf5")).settings;
  EXPECT_EQ(fmm.integrator, Integrator::euler);
  EXPECT_EQ(fmm.solver.physics.law, Law::uppsala);
  EXPECT_EQ(fmm.solver.method, Method::fmm);
  EXPECT_EQ(fmm.solver.accuracy, 1e-6);
  EXPECT_EQ(fmm.solver.order, 6);
  EXPECT_EQ(fmm.solver.threads, 2U);

  const Checkpoint ranks = read_checkpoint(path("ranks/saved.hdf5"));
  EXPECT_EQ(ranks.settings.solver.method, Method::tree);
  EXPECT_EQ(ranks.settings.solver.theta, 0.3);
  EXPECT_THAT(ranks.boundaries.at(0), ElementsAre(DoubleNear(0.507379, 1e-12)));
}

// Direct sums differ only by rounding.
TEST_F(Release1Files, AStoppedRunEndsWhereTheUnbrokenOneDid) {
  check("gal resume stopped/saved.hdf5");
  expect_same("stopped/end.csv", "stopped/unbroken.csv", 1e-12, 1e-12);
  expect_same("stopped/frames/snapshot_000012.hdf5", "stopped/unbroken.csv", 1e-12, 1e-12);
  EXPECT_EQ(open_frames(path("stopped/frames")).count, 4U);
  for (const char* old :
       {"stopped/frames/snapshot_000000.hdf5", "stopped/frames/snapshot_000004.hdf5"}) {
    EXPECT_TRUE(read(old) == original(old)) << old;
  }

  EXPECT_THAT(read("stopped/log.csv"), StartsWith(original("stopped/log.csv")));
  auto log = columns_in(read("stopped/log.csv"));
  for (const auto& [name, wanted] : columns_in(read("stopped/unbroken_log.csv"))) {
    EXPECT_THAT(log[name], Pointwise(DoubleNear(1e-12), wanted)) << name;
  }
}

TEST_F(Release1Files, AResumedRunResumesAgain) {
  check("cd stopped && gal resume saved.hdf5 && gal resume saved.hdf5 --steps 18");
  EXPECT_THAT(read("stopped/log.csv"), StartsWith(original("stopped/log.csv")));
  EXPECT_THAT(columns_in(read("stopped/log.csv"))["step"], ElementsAre(0, 4, 8, 12, 16, 18));
  EXPECT_EQ(open_frames(path("stopped/frames")).count, 6U);
  EXPECT_EQ(read_checkpoint(path("stopped/saved.hdf5")).step, 18U);
}

TEST_F(Release1Files, AFinishedRunIn2DGrows) {
  check("cd plane && gal resume checkpoint.hdf5 --steps 20");
  check("gal run plane/snapshot.hdf5 -o whole.csv --steps 20 --dt 0.05 --method direct");
  expect_same("plane/out.csv", "whole.csv", 1e-12, 1e-12);
}

// Errors of 1e-6 in the forces move these particles by under 1e-9, and change speeds by 1e-5.
TEST_F(Release1Files, ARunByFmmGrows) {
  check("gal resume fmm/saved.hdf5 --steps 12");
  expect_same("fmm/end.gal", "fmm/unbroken.gal", 1e-7, 1e-3);

  // The row of the checkpoint's own step is measured again, so its last bits may change.
  const std::string old = original("fmm/log.csv");
  EXPECT_THAT(read("fmm/log.csv"), StartsWith(old.substr(0, old.find("\n6,") + 1)));
  auto log = columns_in(read("fmm/log.csv"));
  EXPECT_THAT(log["step"], ElementsAre(0, 2, 4, 6, 8, 10, 12));
  EXPECT_NEAR(log["energy"].at(3) / columns_in(old)["energy"].at(3), 1, 1e-5);
}

TEST_F(Release1Files, ARunOfTwoRanksGrowsOnOne) {
  check("gal resume ranks/saved.hdf5 --steps 8");
  expect_end_of_ranks();
}

TEST_F(Release1Files, NativeRunOfTwoRanksGrowsOnTwo) {
  const std::string summary = check(mpirun(2) + "gal resume ranks/saved.hdf5 --steps 8");
  expect_end_of_ranks();
  EXPECT_EQ(number_after("ranks", summary), 2);
  for (const char* label : {"imbalance", "bytes sent", "messages sent"}) {
    EXPECT_GE(number_after(label, summary), 1);
  }
}

}  // namespace
}  // namespace galsim::test
