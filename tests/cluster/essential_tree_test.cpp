// What a rank gets of the others' trees, and how it puts that together.
#include <gtest/gtest.h>

#include <set>

#include "forces/fmm/fmm.h"
#include "forces/fmm/top_tree.h"
#include "support/fields.h"
#include "support/reference.h"
#include "support/systems.h"
#include "support/thread_ranks.h"

namespace galsim::test {
namespace {

TEST(EssentialTree, AnOutlineGetsTheParentsThatItHadInItsOwnTree) {
  const Particles particles = make_system("plummer", 3, 20000).particles;
  ThreadPool pool(1);
  TreeShape<3> shape;
  shape.root = steady_cube(bounding_box<3>(pool, particles.bodies()));
  Tree<3> tree;
  tree.build(pool, particles.bodies(), shape);

  // The cells of at most 100 particles, and how many each cell above them holds.
  std::vector<fmm::OutlineCell> outline;
  std::multiset<std::uint32_t> expected;
  const auto cut = [&](const auto& self, Cell cell) -> void {
    const std::uint32_t count = tree.families()[cell.family].count[cell.lane];
    if (count <= 100) {
      outline.push_back({cell, count});
      // A leaf with its particles gets a parent to itself.
      if (tree.families()[cell.family].is_leaf(cell.lane)) expected.insert(count);
      return;
    }
    expected.insert(count);
    for_each_child(tree.families(), cell, [&](Cell child) { self(self, child); });
  };
  cut(cut, Cell{});

  const fmm::TopTree<3> top(tree, outline);
  const auto annex = tree.annex(top.families(), 0);
  fmm::Multipoles<3, float> view;
  view.families = annex.families;
  std::vector<Cell> parents;
  top.write(view, annex.families, static_cast<std::uint32_t>(annex.first_family), parents);
  std::multiset<std::uint32_t> counts;
  for (const Cell cell : parents) counts.insert(annex.families[cell.family].count[cell.lane]);
  EXPECT_EQ(counts, expected);
}

TEST(EssentialTree, AFewHaloParticlesAroundACoreDoNotAskForAllOfIt) {
  const Particles core = make_system("plummer", 3, 20000).particles;
  Particles halo(3, 2);
  for (std::vector<double>& axis : halo.position) axis = {-1000, 1000};
  halo.mass = {1e-9, 1e-9};
  Results at_halo(3, 2), at_core(3, core.size());
  std::size_t words = 0;
  ThreadRanks::run(2, [&](ThreadRanks& ranks) {
    const bool has_halo = ranks.is_first();
    Processor processor(1, chosen_isa());
    make_fmm(processor, 3, {}, {1e-2, {}, {}}, &ranks)
        ->evaluate((has_halo ? halo : core).bodies(), (has_halo ? at_halo : at_core).field());
    if (has_halo) words = ranks.words_received();
  });
  EXPECT_LT(words, core.size());  // each of its particles would take four
  for (std::size_t i = 0; i < halo.size(); ++i) {
    const auto exact =
        reference::field_at(core, {}, reference::position_of(halo, i), reference::nobody, 0);
    const auto [error, size] = error_and_size(at_halo, i, exact.acceleration);
    EXPECT_LT(error, 1e-2 * size);
  }
}

TEST(EssentialTree, ForcesFarFromTheCutAreDoneBeforeTheDetailsArrive) {
  // A rod of two cubes, one for each rank.
  Particles cubes[2] = {cloud(3, 20000, 1), cloud(3, 20000, 2)};
  for (double& x : cubes[1].position[0]) x += 1;
  const std::size_t count = cubes[0].size();

  std::vector<Results> results(2, Results(3, count));
  std::size_t early[2] = {};
  ThreadRanks::run(2, [&](ThreadRanks& ranks) {
    const std::size_t rank = ranks.rank();
    const Field field = results[rank].field();
    std::fill_n(field.acceleration[0], count, 0.0);
    ranks.before_arrival = [&] {
      for (std::size_t i = 0; i < count; ++i) early[rank] += field.acceleration[0][i] != 0;
    };
    Processor processor(1, chosen_isa());
    make_fmm(processor, 3, {}, {1e-2, {}, {}}, &ranks)->evaluate(cubes[rank].bodies(), field);
  });
  for (const std::size_t done : early) {
    EXPECT_GT(done, count / 10);
    EXPECT_LT(done, count);
  }
}

}  // namespace
}  // namespace galsim::test
