// A checkpoint that has changed in any way is refused.
#include <random>

#include "galsim.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class DamagedCheckpoint : public testing::Test, public Sandbox {
 protected:
  DamagedCheckpoint() {
    write("in.csv", "name,x,y,vx,vy,m\na,1,0,0,1,4\nb,-1,0,0,-1,4\n");
    check("gal run in.csv -o end.csv --until 1 --checkpoint saved.hdf5 && rm end.csv");
    whole = read("saved.hdf5");
  }

  void expect_refused(const std::string& bytes) const {
    write("saved.hdf5", bytes);
    EXPECT_THAT([&] { read_checkpoint(path("saved.hdf5")); },
                ThrowsMessage<Error>(HasSubstr("damaged")));
    EXPECT_THROW(read_particles(path("saved.hdf5")), Error);
  }

  std::string whole;
};

TEST_F(DamagedCheckpoint, EveryFlippedBitIsFound) {
  std::mt19937 random(1);
  for (std::size_t at = 0; at < whole.size();
       at += at < 64 || at + 200 > whole.size() ? 1 : random() % 100) {
    SCOPED_TRACE(at);
    std::string bytes = whole;
    bytes[at] = static_cast<char>(bytes[at] ^ 1 << random() % 8);
    expect_refused(bytes);
  }
}

TEST_F(DamagedCheckpoint, SoAreAnEndThatIsCutOffOrZeroedAndAnEdit) {
  for (const std::size_t lost : {1U, 16U, 17U, 4096U}) {
    expect_refused(whole.substr(0, whole.size() - lost));
    expect_refused(whole.substr(0, whole.size() - lost) + std::string(lost, '\0') + "\n");
  }
  write("saved.hdf5", whole);
  check(
      "/usr/bin/python3 -c \"import h5py; h5py.File('saved.hdf5', 'r+')['Run'].attrs['until'] = "
      "2.0\"");
  expect_refusal(run("gal resume saved.hdf5"), 1, "another program has changed it");
  EXPECT_FALSE(has("end.csv"));
}

TEST_F(DamagedCheckpoint, NativeRanksWriteAChecksumAndVerifyIt) {
  check("gal generate plummer -n 500 -o in.hdf5 && " + mpirun(2) +
        "gal run in.hdf5 -o end.hdf5 --steps 1 --dt 0.01 --checkpoint saved.hdf5 && gal info "
        "saved.hdf5");
  std::string bytes = read("saved.hdf5");
  bytes[bytes.size() - 100] ^= 1;
  write("saved.hdf5", bytes);
  expect_refusal(run(mpirun(2) + "gal resume saved.hdf5 --steps 2"), 1, "is damaged");
}

}  // namespace
}  // namespace galsim::test
