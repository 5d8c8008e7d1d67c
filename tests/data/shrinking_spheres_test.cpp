#include "data/shrinking_spheres.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace galsim {
namespace {

class Clumps {
 public:
  explicit Clumps(int dim) { particles_.dim = dim; }

  void add(const Vector3& at, double mass) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles_.dim); ++axis) {
      particles_.position[axis].push_back(at[axis]);
    }
    particles_.mass.push_back(mass);
  }
  void add_ball(int count, const Vector3& centre, double width, double mass = 1) {
    for (int i = 0; i < count; ++i) add(plus(centre, width, {normal(), normal(), normal()}), mass);
  }
  // An arc of a circle of radius 1000, which is thickest far from the angle 0.
  void add_tails(int count) {
    for (int i = 0; i < count; ++i) {
      const double angle = (i % 3 == 0 ? -1.5 : 1.5) + 0.6 * normal();
      add_ball(1, {1000 * std::cos(angle), 1000 * std::sin(angle), 0}, 10);
    }
  }
  Vector3 centre() const {
    std::vector<std::uint32_t> rows(particles_.size());
    std::iota(rows.begin(), rows.end(), 0U);
    return densest_point(particles_.bodies(), rows);
  }

 private:
  double normal() { return std::normal_distribution<double>()(random_); }

  Particles particles_;
  std::mt19937_64 random_{1};
};

TEST(ShrinkingSpheres, EndOnOneOfTwoEqualClumps) {
  for (const int dim : {2, 3}) {
    for (const int count : {3, 40, 5000}) {
      Clumps clumps(dim);
      clumps.add_ball(count, {-100, 0, 0}, 1);
      clumps.add_ball(count, {100, 0, 0}, 1);
      const Vector3 centre = clumps.centre();
      EXPECT_LT(distance(centre, {std::copysign(100, centre[0]), 0, 0}), 10 / std::sqrt(count));
    }
  }
}

TEST(ShrinkingSpheres, FindASmallClusterBetweenHeavyTails) {
  for (const int dim : {2, 3}) {
    for (const int count : {1000, 20000}) {
      Clumps clumps(dim);
      clumps.add_tails(count);
      clumps.add_ball(count / 30, {1000, 0, 0}, 1);
      EXPECT_LT(distance(clumps.centre(), {1000, 0, 0}), 0.7);
    }
  }
}

TEST(ShrinkingSpheres, PassOverABinaryADenseSatelliteAndTracers) {
  Clumps clumps(3);
  clumps.add_ball(1500, {5, 5, 5}, 1);
  clumps.add_ball(2, {8, 5, 5}, 1e-9, 30);
  clumps.add_ball(30, {0, 0, 0}, 0.05);
  clumps.add_ball(3000, {-9, 0, 0}, 0.01, 0);
  EXPECT_LT(distance(clumps.centre(), {5, 5, 5}), 0.25);
}

TEST(ShrinkingSpheres, TakeSingleCoincidentAndMasslessBodies) {
  for (const double mass : {0.0, 1e-300, 1e300}) {
    Clumps clumps(3);
    EXPECT_EQ(clumps.centre(), (Vector3{}));
    clumps.add({1, 2, 3}, mass);
    EXPECT_EQ(clumps.centre(), (Vector3{1, 2, 3}));
    clumps.add_ball(100, {1, 2, 3}, 0, mass);
    clumps.add_ball(3000, {7, 8, 9}, 0, mass);
    EXPECT_EQ(clumps.centre(), (Vector3{7, 8, 9}));
  }
}

}  // namespace
}  // namespace galsim
