// Checkpoints that release 2 wrote open whole, resume and grow. README.md says how they were made.
#include <filesystem>

#include "galsim.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::ElementsAre;

class Release2Files : public User {
 protected:
  Release2Files() {
    std::filesystem::copy(source_file("tests/release_2/files"), path(""),
                          std::filesystem::copy_options::recursive);
  }

  Difference difference(const std::string& a, const std::string& b) const {
    return compare(read_particles(path(a)), read_particles(path(b)));
  }

  // The median star moves by about 0.6 in the time that is left, and the forces err by 1e-3.
  void expect_end_of_ranks(const std::string& summary) const {
    EXPECT_LT(difference("ranks/end.particles", "ranks/unbroken.particles").median_position, 1e-3);
    EXPECT_NEAR(number_after("energy drift", summary), 0, 1e-3);
  }
};

// The steps after the stop are chosen by today's criterion, so radau is the judge of both ends.
TEST_F(Release2Files, ACheckpointWithinABlockStepEndsAsWellAsTheUnbrokenRunDid) {
  EXPECT_FALSE(read_checkpoint(path("block/saved.hdf5")).is_synchronised);
  const std::string old_log = read("block/log.csv");
  check("gal resume block/saved.hdf5");
  check("gal run block/frames/snapshot_000001.hdf5 -o exact.hdf5 --until 8 --integrator radau");
  EXPECT_LT(difference("block/end.hdf5", "exact.hdf5").median_position,
            difference("block/unbroken.hdf5", "exact.hdf5").median_position);
  EXPECT_EQ(open_frames(path("block/frames")).count, 3U);
  EXPECT_THAT(read("block/log.csv"), StartsWith(old_log));
  auto log = columns_in(read("block/log.csv"));
  EXPECT_THAT(log["time"], ElementsAre(0, 4, 8));
  const std::vector<double> energies = log["energy"];
  EXPECT_NEAR(log["energy_drift"].at(2), 1 - energies.at(2) / energies.at(0), 1e-12);
  EXPECT_NEAR(log["energy_drift"].at(2), 0, 1e-3);
}

TEST_F(Release2Files, RadauGoesOnInItsExternalFieldsWithItsColumns) {
  const RunSettings settings = read_checkpoint(path("radau/saved.hdf5")).settings;
  ASSERT_EQ(settings.external.size(), 2U);
  EXPECT_EQ(settings.external[1]->description(), "nfw:mass=0.5,scale=10");
  check("gal resume radau/saved.hdf5");
  EXPECT_LT(difference("radau/end.csv", "radau/unbroken.csv").position, 1e-8);
  const auto end = open_particles(path("radau/end.csv"));
  EXPECT_THAT(end->contents().extra_columns, ElementsAre("age"));
  EXPECT_THAT(end->contents().text_columns.at("name"), ElementsAre("inner", "outer", "comet"));
  EXPECT_THAT(end->take_all().extra.at("age"), ElementsAre(3, 4, 5));

  check("gal resume radau/saved.hdf5 --until 2500");
  EXPECT_THAT(columns_in(read("radau/log.csv"))["time"],
              ElementsAre(0, 500, 1000, 1500, 2000, 2500));
}

TEST_F(Release2Files, ARunOfTwoRanksGoesOnOnOne) {
  expect_end_of_ranks(check("gal resume ranks/saved.hdf5"));
}

TEST_F(Release2Files, NativeRunOfTwoRanksGoesOnOnTwo) {
  const std::string summary = check(mpirun(2) + "gal resume ranks/saved.hdf5");
  EXPECT_EQ(number_after("ranks", summary), 2);
  expect_end_of_ranks(summary);
}

}  // namespace
}  // namespace galsim::test
