// A column that no code names goes wherever its particles go.
#include <numeric>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class Columns : public testing::Test, public Sandbox {
 protected:
  Columns() {
    stars.extra["age"] = stars.position[0];
    stars.id.resize(stars.size());
    std::iota(stars.id.rbegin(), stars.id.rend(), 5);
  }

  Particles stars = make_disc(3, 300, 1);
};

TEST_F(Columns, NativeRanksAndACheckpointKeepThem) {
  write_particles(path("in.hdf5"), stars);
  check(mpirun(3) + "gal run in.hdf5 -o out.hdf5 --steps 2 --dt 0.1 --checkpoint saved.hdf5");
  check("gal resume saved.hdf5 --steps 4");
  const Particles end = read_particles(path("out.hdf5"));
  EXPECT_NE(end.position, stars.position);
  EXPECT_EQ(end.extra, stars.extra);
  EXPECT_EQ(end.id, stars.id);
}

TEST_F(Columns, AFormatThatCannotHoldOneSaysSo) {
  write_particles(path("in.hdf5"), stars);
  EXPECT_THAT(run("gal convert in.hdf5 out.gadget").err, HasSubstr("loses the column 'age'"));
  EXPECT_EQ(read_particles(path("out.gadget")).id, stars.id);
}

TEST_F(Columns, AWrongLengthOrNameIsRefused) {
  stars.extra["age"].pop_back();
  EXPECT_THROW(write_particles(path("a.hdf5"), stars), Error);
  stars.extra = {{"a/b", stars.mass}};
  EXPECT_THAT([&] { write_particles(path("a.hdf5"), stars); },
              testing::ThrowsMessage<Error>(HasSubstr("not 'a/b'")));
}

}  // namespace
}  // namespace galsim::test
