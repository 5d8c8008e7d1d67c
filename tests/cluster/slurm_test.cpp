// gal in the environments that Slurm gives to batch scripts and to tasks.
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class Slurm : public testing::Test, public Sandbox {
 protected:
  Slurm() { check("gal generate disc -n 9 -o in.csv"); }

  std::string messages_of(const std::string& launcher,
                          const std::string& output = "out.csv") const {
    const Outcome outcome = run("SLURM_JOB_ID=7 SLURM_NTASKS=2 SLURM_PROCID=0 " + launcher +
                                " gal run in.csv --steps 1 --dt 0 -o " + output);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  }
};

TEST_F(Slurm, TasksOfAPlainSrunWithFilesOfTheirOwnWarnAndGoOn) {
  for (const std::string task : {"0", "1"}) {
    EXPECT_THAT(messages_of("SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=" + task, task + ".csv"),
                testing::ContainsRegex("srun started 2 tasks.*srun --mpi=pmi"));
    EXPECT_TRUE(has(task + ".csv"));
  }
}

TEST_F(Slurm, ATaskThatWouldRepeatAnothersJobIsRefusedEvenAfterIt) {
  const std::string task = "SLURM_JOB_ID=7 SLURM_STEP_NUM_TASKS=2 SLURM_PROCID=";
  const std::string command = " gal run in.csv -o out.csv --steps 1 --dt 0";
  check(task + "1" + command + " && " + task + "1" + command);
  const Outcome outcome = run(task + "0" + command);
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err,
              testing::ContainsRegex("would repeat the job of task 1.*srun --mpi=pmi"));
  check("SLURM_STEP_ID=1 " + task + "0" + command);
  EXPECT_EQ(check("ls -A | grep -c galsim-srun"), "1\n");
}

TEST_F(Slurm, ABatchScriptOrASingleTaskGetsNoWarning) {
  EXPECT_THAT(messages_of(""), testing::Not(HasSubstr("srun")));
  EXPECT_THAT(messages_of("SLURM_STEP_NUM_TASKS=1"), testing::Not(HasSubstr("srun")));
}

TEST_F(Slurm, NativeRanksGetNoWarning) {
  for (const int ranks : {1, 2}) {
    EXPECT_THAT(messages_of("SLURM_STEP_NUM_TASKS=2 " + mpirun(ranks)),
                testing::Not(HasSubstr("srun")));
  }
}

TEST_F(Slurm, TheManualsScriptNamesAnMpiAndTheCores) {
  EXPECT_EQ(check("sed -n '/^```sh/,/^```$/p' " + source_file("docs/cluster.md") +
                  " | grep srun | grep -v -e '--mpi=.*--cpus-per-task=' || true"),
            "");
}

}  // namespace
}  // namespace galsim::test
