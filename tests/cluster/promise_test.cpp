// The multipole method's promise on hard systems that are shared among ranks.
#include <gtest/gtest.h>

#include "forces/fmm/essential_tree.h"
#include "forces/fmm/fmm.h"
#include "support/promise.h"
#include "support/random_systems.h"
#include "support/thread_ranks.h"

namespace galsim::test {
namespace {

template <std::size_t D>
std::vector<std::size_t> along_the_curve(const Particles& particles) {
  ThreadPool pool(1);
  TreeShape<D> shape;
  shape.root = steady_cube(bounding_box<D>(pool, particles.bodies()));
  Tree<D> tree;
  tree.build(pool, particles.bodies(), shape);
  std::vector<std::size_t> order(particles.size());
  for (std::size_t k = 0; k < order.size(); ++k) order[k] = tree.input_index(k);
  return order;
}

Results field_on_ranks(const RandomSystem& system, unsigned count, bool potentials) {
  const Particles& all = system.particles;
  const auto dim = static_cast<std::size_t>(all.dim);
  const auto order = dim == 2 ? along_the_curve<2>(all) : along_the_curve<3>(all);
  Results results(all.dim, all.size(), potentials);
  ThreadRanks::run(count, [&](Ranks& ranks) {
    const std::size_t first = all.size() * ranks.rank() / count;
    Particles own(all.dim, all.size() * (ranks.rank() + 1) / count - first);
    for (std::size_t k = 0; k < own.size(); ++k) {
      const std::size_t i = order[first + k];
      for (std::size_t axis = 0; axis < dim; ++axis) own.position[axis][k] = all.position[axis][i];
      own.mass[k] = all.mass[i];
      if (!all.softening.empty()) own.softening.push_back(all.softening[i]);
    }
    Processor processor(1, chosen_isa());
    Results part(all.dim, own.size(), potentials);
    make_fmm(processor, all.dim, system.physics, {system.accuracy, {}, {}}, &ranks)
        ->evaluate(own.bodies(), part.field());
    for (std::size_t k = 0; k < own.size(); ++k) {
      const std::size_t i = order[first + k];
      for (std::size_t axis = 0; axis < dim; ++axis) {
        results.acceleration[axis][i] = part.acceleration[axis][k];
      }
      if (potentials) results.potential[i] = part.potential[k];
    }
  });
  return results;
}

// Smaller systems are swapped whole, and nothing of them is cut.
TEST(FmmOnRanks, SlowPromiseHoldsOnRandomSystems) {
  constexpr unsigned systems = 6;
  for (unsigned seed = 0, tried = 0; tried < systems; ++seed) {
    const RandomSystem system =
        tried % 2 == 0 ? make_random_system(seed, 30000) : make_softened_system(seed, 30000);
    if (system.particles.size() <= fmm::max_sent_whole) continue;
    const unsigned ranks = 2 + seed % 23;
    const Results results = field_on_ranks(system, ranks, /*potentials=*/++tried % 3 == 0);
    EXPECT_LE(share_of_promise(system, results, system.accuracy, 1000), 1)
        << "seed " << seed << " on " << ranks << " ranks, " << system.recipe;
  }
}

// Its coordinates round to 6e-8, and so do the centres of mass on every level.
TEST(FmmOnRanks, SlowPromiseHoldsOnALatticeFarFromTheOrigin) {
  const RandomSystem system = make_random_system(2173, 30000);
  const Results results = field_on_ranks(system, 13, /*potentials=*/false);
  EXPECT_LE(share_of_promise(system, results, system.accuracy, 1000), 1) << system.recipe;
}

// With so few on each rank, two softenings share one tree, and their cells' errors have one sign.
TEST(FmmOnRanks, SlowPromiseHoldsWhereTwoSofteningsMix) {
  for (const auto& [seed, ranks] : {std::pair{407U, 9U}, {4178U, 18U}}) {
    const RandomSystem system = make_softened_system(seed, 30000);
    const Results results = field_on_ranks(system, ranks, /*potentials=*/false);
    EXPECT_LE(share_of_promise(system, results, system.accuracy, 1000), 1) << system.recipe;
  }
}

}  // namespace
}  // namespace galsim::test
