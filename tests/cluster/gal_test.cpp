// gal under a real mpirun, on loopback.
#include <cmath>
#include <cstring>

#include "parallel/thread_pool.h"
#include "particle_files.h"
#include "run.h"
#include "solver.h"
#include "support/fields.h"
#include "support/mpi.h"
#include "support/sandbox.h"
#include "support/systems.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class NativeCluster : public testing::Test, public Sandbox {
 protected:
  // The errors of `gal forces` on that many ranks, read from its output, in input order.
  Errors errors_of(const System& system, int ranks, const std::string& flags) const {
    const Particles& particles = system.particles;
    write_particles(path("in.hdf5"), particles);
    check(mpirun(ranks) + "gal forces in.hdf5 -o acc.npy --law " + name_of(system.physics.law) +
          " --softening " + std::to_string(system.physics.softening) + " --G 1 " + flags);
    const std::string bytes = read("acc.npy");
    const auto dim = static_cast<std::size_t>(particles.dim);
    const char* rows = bytes.data() + bytes.size() - particles.size() * dim * sizeof(double);
    Results results(particles.dim, particles.size());
    for (std::size_t k = 0; k < particles.size() * dim; ++k) {
      std::memcpy(&results.acceleration[k % dim][k / dim], rows + k * sizeof(double),
                  sizeof(double));
    }
    return measure(particles, {system.physics.law, system.physics.softening, 1}, results, 500);
  }

  const std::string galaxies = "gal generate collision -n 9000 -o in.hdf5 && ";
  const std::string flags = " --dt 0.05 --accuracy 1e-2 ";
};

TEST_F(NativeCluster, PromiseHoldsOnAnyRankCount) {
  int ranks = 2;
  for (const char* name : {"plummer", "ellipse", "clumps", "signed", "hollow", "unequal"}) {
    const System system = make_system(name, 2 + ranks % 2, 20000);
    EXPECT_LE(errors_of(system, ranks++, "--method fmm --accuracy 1e-3").p99, 1e-3) << name;
  }
  EXPECT_LE(errors_of(make_system("plummer", 3, 20000), 4, "--accuracy 1e-2").p99, 1e-2);
  EXPECT_LE(errors_of(make_system("disc", 3, 17000), 3, "--method fmm --accuracy 1e-7").p99, 1e-7);
}

TEST_F(NativeCluster, PromiseHoldsWhereMostRanksAreKnownByTheirOutlines) {
  for (const char* name : {"plummer", "clumps"}) {
    EXPECT_LE(errors_of(make_system(name, 3, 60000), 20, "--accuracy 1e-3").p99, 1e-3) << name;
  }
}

TEST_F(NativeCluster, EveryMethodWorks) {
  const System system = make_system("plummer", 3, 5000);
  EXPECT_LE(errors_of(system, 3, "--method direct").largest, 1e-10);
  for (const std::string method : {"tree", "classic", "fmm"}) {
    EXPECT_LE(errors_of(system, 3, "--theta 0.3 --method " + method).p99, 5e-3) << method;
  }
}

TEST_F(NativeCluster, RanksMayBeEmpty) {
  EXPECT_LE(errors_of({cloud(3, 2), {}}, 4, "").largest, 1e-12);
  check("gal generate uniform -n 0 -o none.hdf5 && " + mpirun(2) +
        "gal run none.hdf5 -o out.hdf5 --steps 2 --dt 1");
  EXPECT_EQ(read_particles(path("out.hdf5")).size(), 0U);
}

TEST_F(NativeCluster, ADistantParticleOrACrowdAtOnePointIsSharedOutToo) {
  System system{cloud(3, 18000), {}};
  for (std::vector<double>& axis : system.particles.position) {
    axis[0] = 1e8;
    std::fill(axis.begin() + 12000, axis.end(), 0.25);
  }
  EXPECT_LE(errors_of(system, 4, "--method fmm").p99, 1e-3);
  EXPECT_LT(json_number(check(mpirun(2) + "gal forces in.hdf5 --json"), "imbalance"), 1.6);
}

// Two mirrored clouds, so that the middle of the curve parts the pair between them.
TEST_F(NativeCluster, AClosePairAcrossABoundaryFeelsWhatItWouldOnOneRank) {
  System system{cloud(2, 2000), {}};
  std::vector<double>&x = system.particles.position[0], &y = system.particles.position[1];
  x[0] = 1, y[0] = -1e-9;
  for (std::size_t i = 0; i < 2000; i += 2) {
    y[i] = -std::abs(y[i]);
    x[i + 1] = 1 - x[i];
    y[i + 1] = -y[i];
  }
  x[1] = x[0];
  for (const int ranks : {2, 5}) {
    EXPECT_LE(errors_of(system, ranks, "--method fmm --accuracy 1e-4").p99, 1e-4);
    double pull = 0;
    const std::string bytes = read("acc.npy");
    std::memcpy(&pull, bytes.data() + bytes.size() - 3999 * sizeof(double), sizeof pull);
    EXPECT_NEAR(pull / (system.particles.mass[1] / 4e-18), 1, 1e-6);
  }
}

TEST_F(NativeCluster, ARunKeepsInputOrderAndAgreesWithOneRank) {
  const std::string command = "gal run in.gal --steps 20 --dt 1e-5 --method direct -o ";
  check("gal generate ellipse -n 600 -o in.gal && " + command + "one.gal");
  const Outcome outcome = run(mpirun(3) + command + "three.gal");
  EXPECT_EQ(outcome.out.find("energy drift"), outcome.out.rfind("energy drift"));
  EXPECT_THAT(outcome.out, HasSubstr("energy drift"));
  EXPECT_THAT(check("compare_gal_files 600 one.gal three.gal"), HasSubstr("0.000000000000"));
}

TEST_F(NativeCluster, AResumedRunHasTheSameBytesAndMayChangeItsRanks) {
  const std::string start = mpirun(3) + "gal run in.hdf5" + flags + "--integrator $I";
  check(galaxies + "for I in leapfrog euler; do " + start +
        " --steps 6 -o whole.csv --threads 2 && " + start +
        " --steps 3 -o half.csv --checkpoint $I && cp $I copy && " + mpirun(3) +
        "gal resume $I --steps 6 -o same.csv && cmp whole.csv same.csv || exit 1; done");
  check(mpirun(2) + "gal resume copy --steps 6 -o other.csv 2>err");
  EXPECT_THAT(read("err"), HasSubstr("began with 3 ranks and goes on with 2 ranks"));
  check("gal compare whole.csv other.csv --tolerance 1e-3");
}

TEST_F(NativeCluster, RanksStopTogetherAtTheirWallTime) {
  const Outcome outcome = run("gal generate disc -n 300 -o in.hdf5 && " + mpirun(2) +
                              "gal run in.hdf5 --dt 0 --steps 1e12 -o out.hdf5 --wall-time 0.5");
  EXPECT_THAT(outcome.err, HasSubstr("go on with: gal resume"));
  EXPECT_TRUE(has("out.hdf5.checkpoint.hdf5"));
}

TEST_F(NativeCluster, RanksThatAreBoundToOneCoreAreToldOfIt) {
  if (allowed_cores().size() < 2) GTEST_SKIP();
  const std::string bound = "gal generate disc -n 300 -o in.hdf5 && " + mpirun(2) + "taskset -c " +
                            std::to_string(allowed_cores()[0]) +
                            " gal run in.hdf5 --dt 0.01 --steps 1 -o out.hdf5";
  EXPECT_THAT(run(bound).err, AllOf(HasSubstr("on 1 thread;"), Not(HasSubstr("bound"))));
  EXPECT_THAT(run(bound + " --threads 4").err, HasSubstr("4 threads are bound to 1 core;"));
}

TEST_F(NativeCluster, WorkIsBalanced) {
  const std::string out = check("gal generate collision -n 40000 -o in.hdf5 && " + mpirun(8) +
                                "gal run in.hdf5 --steps 4 -o out.hdf5" + flags);
  EXPECT_LE(std::stod(out.substr(out.find("imbalance") + 9)), 1.15);
}

TEST_F(NativeCluster, OverheadHardlyGrowsWithTheRanks) {
  const auto counts_on = [&](int ranks) {
    return check("gal generate plummer -o in.hdf5 -n " + std::to_string(50000 * ranks) + " && " +
                 mpirun(ranks) + "gal forces in.hdf5 --softening 1e-3 --repeat 2 --json");
  };
  const std::string few = counts_on(8), many = counts_on(32);
  // More would mean that the estimated errors had failed their check, and called for a second pass.
  EXPECT_EQ(json_number(many, "message_rounds"), json_number(few, "message_rounds"));
  for (const char* count : {"bytes_sent", "messages_sent", "overhead_work"}) {
    EXPECT_LE(json_number(many, count), 2 * json_number(few, count)) << count;
  }
}

TEST_F(NativeCluster, AnErrorOnTheLastRankEndsAllWithOneMessage) {
  Particles particles = cloud(3, 900);
  particles.velocity[0][899] = 1e308;
  write_particles(path("wild.particles"), particles);
  std::string bytes = read("wild.particles");
  write("cut.particles", bytes.substr(0, 1000));
  write("nan.particles", bytes.replace(bytes.size() - 8, 8, 8, '\xff'));
  expect_refusal(run(mpirun(3) + "gal forces cut.particles"), 1, "claims 900 particles");
  expect_refusal(run(mpirun(3) + "gal forces nan.particles"), 1, "particle 899 has vz = NaN");
  const Outcome outcome = run(mpirun(3) + "gal run wild.particles -o out.csv --steps 9 --dt 2");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("in step 1, particle 899 has x = infinity"));
  EXPECT_FALSE(has("out.csv"));
}

// The second snapshot opens but finds no room, which only the first rank learns.
TEST_F(NativeCluster, AFailedWriteLeavesACheckpoint) {
  const std::string command = "timeout 60 gal run in.hdf5 --steps 4 --every 2 --snapshots shots";
  check("gal generate collision -n 500 -o in.hdf5");
  check("mkdir shots && ln -s /dev/full shots/snapshot_000002.hdf5");
  const Outcome outcome = run(mpirun(3) + command + flags + "-o out.csv");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("the run can resume from 'out.csv.checkpoint.hdf5'"));
  check("rm -r shots && " + mpirun(3) + "gal resume out.csv.checkpoint.hdf5");
  check(mpirun(3) + command + flags + "--overwrite -o whole.csv && cmp whole.csv out.csv");
}

TEST_F(NativeCluster, ASignalToMpirunLeavesACheckpoint) {
  const std::string command = mpirun(2) + "gal run in.hdf5" + flags;
  check("gal generate collision -n 500 -o in.hdf5");
  // A shell's background jobs ignore SIGINT, so it is the sender that goes to the background.
  write("stop.sh", "(until grep -qs solver err; do sleep 0.01; done; kill -$1 $$) &\nexec env " +
                       command + "--steps 1e9 -o out.csv 2>err\n");
  for (const std::string signal : {"INT", "TERM"}) {
    run("timeout 60 sh stop.sh " + signal);
    ASSERT_THAT(read("err"), HasSubstr("go on with: gal resume out.csv.checkpoint.hdf5"));
    const std::string steps =
        "--steps " + std::to_string(read_checkpoint(path("out.csv.checkpoint.hdf5")).step + 2);
    check(mpirun(2) + "gal resume out.csv.checkpoint.hdf5 " + steps);
    check(command + steps + " -o whole.csv && cmp whole.csv out.csv && rm err out.*");
  }
}

TEST_F(NativeCluster, WhatNeedsOneProcessIsTurnedDown) {
  check("gal generate uniform -n 9 -o in.csv && mkfifo pipe.csv");
  expect_refusal(run(mpirun(2) + "timeout 60 gal forces pipe.csv"), 1, "must be a plain file");
  const Outcome outcome = run(mpirun(2) + "gal run in.csv -o out.csv --steps 1 --dt 0 --window");
  EXPECT_THAT(outcome.err, HasSubstr("all the particles to show; running without a window"));
  check("cmp in.csv out.csv");
}

TEST_F(NativeCluster, AKilledRankEndsTheJobAndLeavesTheCheckpointWhole) {
  const std::string tail = "gal run in.hdf5 --steps 40 --every 2" + flags;
  check(galaxies + mpirun(2) + tail + "-o whole.csv");
  // Each rank leaves its process id behind, so that only it is killed.
  const Outcome killed = run(mpirun(2) + "sh -c 'echo $$ >>ranks; exec " + tail +
                             "-o out.csv --checkpoint saved --snapshots shots' & job=$!\n"
                             "until [ \"$(ls shots | wc -l)\" -ge 2 ]; do sleep 0.005; done\n"
                             "kill -9 \"$(tail -n 1 ranks)\"; wait $job");
  EXPECT_NE(killed.status, 0);
  EXPECT_FALSE(has("out.csv"));
  check(mpirun(2) + "gal resume saved && cmp out.csv whole.csv");
}

}  // namespace
}  // namespace galsim::test
