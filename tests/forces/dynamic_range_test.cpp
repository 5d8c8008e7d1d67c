// A particle so far out that the others' forces would be lost.
#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Particles with_stray(int dim, double x) {
  Particles particles = make_ellipse(dim, 301, 1);
  particles.position[1][7] = x;
  return particles;
}

TEST(DynamicRange, AStrayParticleIsNamedOrChangesNothing) {
  const Particles near = with_stray(3, 1e20);
  const Forces expected = Solver().forces(near.bodies());
  for (const double softening : {0.0, 0.01}) {
    EXPECT_THAT([&] { Solver(softened(softening)).forces(with_stray(3, -3.4e38).bodies()); },
                ThrowsMessage<Error>(HasSubstr("particle 7 is at y = -3.4e+38")));
  }
  for (const double x : {1e24, 1e27, 1e28, 1e29, 1e30, 1e31, 1e32, 1e33, 1e35, 1e300}) {
    try {
      const Forces found = Solver().forces(with_stray(3, x).bodies());
      EXPECT_NEAR(found.acceleration[0][0] / expected.acceleration[0][0], 1, 1e-8) << x;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("particle 7"));
      EXPECT_GT(x, 1e27);
    }
  }
}

TEST(DynamicRange, AStrayPointIsNamed) {
  const Particles sources = make_plummer(3, 50, 1), points = with_stray(3, 3.4e38);
  Solver solver;
  solver.set_sources(sources.bodies());
  EXPECT_THAT([&] { solver.field_at(points.bodies()); },
              ThrowsMessage<Error>(HasSubstr("point 7 is at")));
}

class StrayFile : public testing::Test, public Sandbox {
 protected:
  StrayFile() {
    write_particles(path("far.gal"), with_stray(2, 3.4e38));
    Particles fast = make_ellipse(2, 301, 1);
    fast.velocity[0][7] = 3.4e42;
    write_particles(path("fast.gal"), fast);
  }
};

TEST_F(StrayFile, EveryProgramNamesItAndWritesNothing) {
  for (const char* command :
       {"gal forces far.gal -o a.npy", "galsim 301 far.gal 1 1e-5 0.2 0 1",
        "galsim 301 fast.gal 3 1e-5 0 0 1", "gal run far.gal -o result.gal --until 1e-5",
        "gal run fast.gal -o result.gal --steps 3 --dt 1e-5"}) {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 1) << command;
    EXPECT_THAT(outcome.err, HasSubstr("particle 7 is at")) << command;
  }
  EXPECT_FALSE(has("a.npy") || has("result.gal"));
}

TEST_F(StrayFile, NativeRanksNameIt) {
  expect_refusal(run(mpirun(3) + "gal forces far.gal"), 1, "particle 7 is at");
}

}  // namespace
}  // namespace galsim::test
