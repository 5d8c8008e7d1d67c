#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

std::string probe() { return "'" + program("build/communicator_probe") + "'"; }

TEST(Communicator, WorksWithoutMpirun) {
  EXPECT_EQ(Sandbox().check(probe()), "1 ranks\n");
  expect_refusal(Sandbox().run(probe() + " 0"), 1, "rank 0 fails");
}

TEST(Communicator, NativeRanksExchangeValues) {
  for (const int ranks : {2, 3, 7}) {
    EXPECT_EQ(Sandbox().check(mpirun(ranks) + probe()), std::to_string(ranks) + " ranks\n");
  }
}

TEST(Communicator, NativeErrorsOnAnyRanksEndAllWithOneMessage) {
  const Outcome outcome = Sandbox().run(mpirun(4) + probe() + " 2 3");
  expect_refusal(outcome, 1, "probe: rank 2 fails");
  EXPECT_EQ(outcome.out, "");
}

TEST(Communicator, NativeAnErrorWhileParcelsTravelEndsAllToo) {
  expect_refusal(Sandbox().run(mpirun(4) + probe() + " busy1"), 1, "probe: rank 1 fails");
}

}  // namespace
}  // namespace galsim::test
