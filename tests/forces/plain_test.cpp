// The plain algorithms are right, and the tuned ones do the same.
#include <gtest/gtest.h>

#include <numeric>

#include "forces/barnes_hut/barnes_hut.h"
#include "forces/direct/plain_sum.h"
#include "models.h"
#include "support/fields.h"
#include "tree/plain_build.h"
#include "tree/tree.h"

namespace galsim::test {
namespace {

TEST(Plain, TheDirectSumMatchesTheReference) {
  for (const Physics& physics : {uppsala_physics(300), Physics{Law::plummer, 0.1, 2}, Physics{}}) {
    const Particles flat = cloud(2, 300), solid = cloud(3, 300);
    Results in_2d(2, 300), in_3d(3, 300);
    sum_plainly<2>(flat.bodies(), physics, in_2d.field());
    sum_plainly<3>(solid.bodies(), physics, in_3d.field());
    EXPECT_LT(measure(flat, physics, in_2d).largest_of_terms, 1e-14);
    EXPECT_LT(measure(solid, physics, in_3d).largest_of_terms, 1e-14);
  }
}

template <std::size_t D>
void expect_same_cell(const Tree<D>& tree, Cell cell, const PlainCell<D>& plain) {
  const Family<D>& family = tree.families()[cell.family];
  const std::size_t k = cell.lane;
  std::vector<std::size_t> particles;
  for (std::size_t n = 0; n < family.count[k]; ++n)
    particles.push_back(tree.input_index(family.first[k] + n));
  std::sort(particles.begin(), particles.end());
  ASSERT_EQ(particles, plain.particles);
  EXPECT_NEAR(family.mass[k], plain.mass, 1e-13 * plain.mass);
  EXPECT_LT(squared_distance(point_at<D>(family.centre_of_mass, k), plain.centre_of_mass), 1e-26);
  if (particles.size() > 1) {
    EXPECT_EQ(family.width[k], plain.cube.width);
    for (std::size_t axis = 0; axis < D; ++axis) {
      EXPECT_EQ(family.centre[axis][k], plain.cube.corner[axis] + plain.cube.width / 2);
    }
  }
  std::size_t children = 0;
  for_each_child(tree.families(), cell,
                 [&](Cell child) { expect_same_cell(tree, child, plain.children.at(children++)); });
  EXPECT_EQ(children, plain.children.size());
}

template <std::size_t D>
void expect_same_tree() {
  const Particles stars = make_ellipse(D, 3000, 1);
  Cube<D> root{{}, 4};
  root.corner.fill(-1);
  PlainCell<D> plain{root, std::vector<std::size_t>(stars.size())};
  std::iota(plain.particles.begin(), plain.particles.end(), 0);
  build_plainly(stars.bodies(), plain, 8);
  ThreadPool pool(2);
  Tree<D> tree;
  tree.build(pool, stars.bodies(), {8, root});
  expect_same_cell(tree, Cell{}, plain);
}

TEST(Plain, TheTunedBuildMakesTheSameCells) {
  expect_same_tree<2>();
  expect_same_tree<3>();
}

Results by_walk(Processor& processor, const Particles& stars, double theta, bool plainly) {
  BarnesHutOptions options{theta};
  options.always_double = true;
  options.plainly = plainly;
  Results results(stars.dim, stars.size());
  make_barnes_hut(processor, stars.dim, uppsala_physics(stars.size()), options)
      ->evaluate(stars.bodies(), results.field());
  return results;
}

// Monopoles about the centre of mass err as theta squared.
TEST(Plain, TheWalkErrsAsThetaSquaredAndIsExactForASmallOne) {
  Processor processor(2);
  for (const int dim : {2, 3}) {
    const Particles stars = make_ellipse(dim, 2000, 1);
    const auto errors = [&](double theta) {
      return measure(stars, uppsala_physics(2000),
                     by_walk(processor, stars, theta, /*plainly=*/true));
    };
    for (const double theta : {0.3, 0.6}) {
      EXPECT_GT(errors(theta).median, 1e-4 * theta * theta);
      EXPECT_LT(errors(theta).median, 0.05 * theta * theta);
    }
    EXPECT_LT(errors(1e-9).largest_of_terms, 1e-14);
  }
}

// The tuned walk also opens cells within a millionth of the threshold. So each particle must get
// what the plain walk gives at theta, or at a slightly smaller one.
TEST(Plain, TheTunedWalkFindsTheSameMassesForEveryParticle) {
  for (const Isa isa : supported_isas()) {
    for (const int dim : {2, 3}) {
      const Particles stars = make_ellipse(dim, 2000, 1);
      Processor processor(2, isa);
      const Results tuned = by_walk(processor, stars, 0.6, /*plainly=*/false);
      std::vector<double> least(stars.size(), HUGE_VAL);
      for (const double margin : {0.0, 1e-6, 2e-6, 4e-6}) {
        const auto a = by_walk(processor, stars, 0.6 * (1 - margin), /*plainly=*/true).acceleration;
        for (std::size_t i = 0; i < stars.size(); ++i) {
          const auto [error, size] =
              error_and_size(tuned, i, {a[0][i], a[1][i], dim == 3 ? a[2][i] : 0});
          least[i] = std::min(least[i], static_cast<double>(error / size));
        }
      }
      EXPECT_LT(*std::max_element(least.begin(), least.end()), 1e-10)
          << isa_name(isa) << ", " << dim << "D";
    }
  }
}

}  // namespace
}  // namespace galsim::test
