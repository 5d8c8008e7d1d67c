// The examples about physics check their own results, and say so by their exit status.
#include "support/sandbox.h"

namespace galsim::test {
namespace {

void expect_success(const std::string& example, const std::string& printed) {
  const Outcome outcome = Sandbox().run(program("build/examples/" + example));
  EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  EXPECT_THAT(outcome.out, testing::HasSubstr(printed));
}

TEST(Examples, Pythagorean) { expect_success("pythagorean", "a = 0.55"); }
TEST(Examples, SlowKozaiCycles) { expect_success("kozai_cycles", "largest e: 0.8"); }
TEST(Examples, SlowMercuryPerihelion) { expect_success("mercury_perihelion", "relativity: 42."); }
TEST(Examples, SlowColdCollapse) { expect_success("cold_collapse", "size 0.29"); }
TEST(Examples, SlowTidalTails) { expect_success("tidal_tails", "the tails grow"); }
TEST(Examples, SlowSinkingBlackHole) { expect_success("sinking_black_hole", "from r = 2 to 1"); }

}  // namespace
}  // namespace galsim::test
