// Block steps that were stopped within their longest step, and are given a nearer end.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/user.h"

namespace galsim::test {
namespace {

TEST(NearerEnd, TakesTheStepsAndKeepsTheEnergyOfARunStraightThere) {
  const Particles cusp = make_hernquist(3, 300, 1);
  for (const double stop : {0.7, 1.0, 2.3, 3.3}) {
    for (const double more : {0.001, 0.37, 4.0}) {
      Simulation stopped(cusp, softened(0.02)), straight(cusp, softened(0.02));
      const double energy = stopped.totals().energy();
      const auto goes_on = [&] { return stopped.time() < stop || stopped.is_synchronised(); };
      ASSERT_FALSE(stopped.run_until(400, goes_on));
      const double end = stopped.time() + more;
      stopped.run_until(end);
      straight.run_until(end);
      SCOPED_TRACE(end);
      EXPECT_EQ(stopped.time(), end);
      EXPECT_TRUE(stopped.is_synchronised());
      EXPECT_LT(stopped.step(), 2 * straight.step());
      EXPECT_NEAR(stopped.totals().energy() / energy, 1, 1e-3);
      EXPECT_LT(compare(stopped.particles(), straight.particles()).median_position, 2e-3);
    }
  }
}

class GalNearerEnd : public User {
 protected:
  GalNearerEnd() { check("cp " + source_file("tests/release_2/files/ranks/saved.hdf5") + " ."); }

  // The run was stopped after 117 of its 881 steps to the time 2, so it is near 0.27.
  static void expect_short_way(const std::string& summary) {
    EXPECT_EQ(number_after("time", summary), 0.45);
    EXPECT_LT(number_after("steps", summary), 300);
    EXPECT_NEAR(number_after("energy drift", summary), 0, 1e-3);
  }
};

TEST_F(GalNearerEnd, AResumeGoesOnlyThatFar) {
  expect_refusal(run("gal resume saved.hdf5 --until 0.1"), 1, "already, beyond 0.1");
  expect_short_way(check("gal resume saved.hdf5 --until 0.45"));
}

TEST_F(GalNearerEnd, NativeOnRanksToo) {
  expect_short_way(check(mpirun(2) + "gal resume saved.hdf5 --until 0.45"));
}

}  // namespace
}  // namespace galsim::test
