// Files that several ranks read and write.
#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

class NativeRankFiles : public testing::Test, public Sandbox {
 protected:
  // No time passes, so the particles are dealt out and collected, and that is all.
  void expect_same_as_alone(int ranks, const std::string& input, const std::string& to) const {
    const std::string command =
        "gal run " + input + " --steps 1 --dt 0 --accuracy 1e-2 --threads 1 --to " + to + " -o ";
    check(command + "one && " + mpirun(ranks) + command + "many && cmp one many");
  }
};

TEST_F(NativeRankFiles, EveryFormatIsReadAndWrittenAsByOneProcess) {
  Particles particles = make_plummer(3, 700, 1);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    particles.id.push_back(static_cast<std::int64_t>(5 * i + 3));
    particles.softening.push_back(0.25);
    particles.extra["age"].push_back(0.5 * static_cast<double>(i));
  }
  write_particles(path("in.hdf5"), particles);
  for (const char* format : {"hdf5", "csv", "tipsy", "gadget", "particles"}) {
    const std::string copy = std::string("copy.") + format;
    check("gal convert in.hdf5 " + copy + " --to " + format);
    expect_same_as_alone(3, copy, format);
  }
}

TEST_F(NativeRankFiles, RanksTakeSeveralTurnsAtALargeSnapshot) {
  check("gal generate uniform --dim 2 -n 140001 -o in.hdf5");
  expect_same_as_alone(2, "in.hdf5", "hdf5");
}

TEST_F(NativeRankFiles, ATableKeepsItsNamesAndUnitsThoughOneRankParsesIt) {
  write("in.csv",
        "name,x [kpc],y [kpc],vx [km/s],vy [km/s],mass [Msun],age\n"
        "A,0,0,0,0,1e9,3\nB,1,0,0,50,1e3,4\n");
  for (const std::string format : {"hdf5", "csv"}) expect_same_as_alone(3, "in.csv", format);
  write("bad.csv", "x,y,vx,vy,mass\n0,0,0,0,1\n1,0,0,0,1\n2,0,0,oops,1\n");
  expect_refusal(run(mpirun(3) + "gal forces bad.csv"), 1, "oops");
}

}  // namespace
}  // namespace galsim::test
