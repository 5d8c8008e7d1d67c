#include "forces/fmm/scales.h"

#include <gtest/gtest.h>

#include <cmath>

#include "models.h"

namespace galsim::test {
namespace {

// What a cell accepts goes to all its particles, so it must suit the one that bears the least.
TEST(Scales, ACellAsksNoLessThanAnyOfItsChildren) {
  const Particles stars = make_plummer(3, 5000, 1);
  ThreadPool pool(1);
  SignedTrees<3> trees;
  trees.build(pool, stars.bodies(), {});
  fmm::Scales<3> scales(1e-3);
  scales.guess(pool, trees, nullptr, trees[0], {}, {});
  const auto scale = [&](Cell cell) { return scales.data()[cell.family * 8 + cell.lane]; };
  std::size_t greater = 0;
  for (std::vector<Cell> unseen{Cell{}}; !unseen.empty();) {
    const Cell parent = unseen.back();
    unseen.pop_back();
    for_each_child(trees[0].families(), parent, [&](Cell child) {
      EXPECT_LE(scale(parent), scale(child));
      greater += scale(child) > scale(parent);
      unseen.push_back(child);
    });
  }
  EXPECT_GT(greater, 10U);
}

TEST(Scales, ATargetJustAboveTheAccuracyCountsInPart) {
  const Particles stars = make_plummer(3, 100, 1);
  ThreadPool pool(1);
  SignedTrees<3> trees;
  trees.build(pool, stars.bodies(), {});
  const auto doubtful_of_100 = [&](double error) {
    fmm::Scales<3> scales(0.25);
    scales.guess(pool, trees, nullptr, trees[0], {}, {});
    const std::vector<GroupField<3>::Value> values(100, {{0, 4, 0}, 0, error});
    scales.check(Cell{}, values.data(), values.size());
    return scales.doubtful();
  };
  EXPECT_EQ(doubtful_of_100(1), 0U);
  EXPECT_EQ(doubtful_of_100(2), 50U);
  EXPECT_EQ(doubtful_of_100(3), 100U);
  EXPECT_EQ(doubtful_of_100(HUGE_VAL), 100U);
  EXPECT_EQ(doubtful_of_100(NAN), 100U);
}

}  // namespace
}  // namespace galsim::test
