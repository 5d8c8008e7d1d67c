// A coarse model of the other ranks' mass. A rank needs it to estimate its accelerations, from
// which follows how accurate the cells that it asks for must be.
#pragma once

#include <cstddef>
#include <vector>

#include "forces/signed_trees.h"
#include "parallel/ranks.h"
#include "tree/regions.h"

namespace galsim::fmm {

// One mass for each of some cells of the other ranks: enough to guess accelerations.
template <std::size_t D>
class RemoteMonopoles {
 public:
  // `first_fast` is DescentJob's.
  void gather(Ranks& ranks, ThreadPool& pool, const SignedTrees<D>& own, std::size_t first_fast,
              double softening) {
    rank_count = ranks.size();
    std::vector<Monopole> monopoles;
    for (std::size_t sign = 0; sign < own.size(); ++sign) {
      const Tree<D>& tree = own[sign];
      const std::size_t most =
          std::min(outline_size_for(ranks.size()), 16 + tree.sorted().count / 128);
      const Cells outline = outline_of(tree, first_fast, most);
      for (std::size_t k = 0; k < outline.cells.size(); ++k) {
        const auto [number, lane] = outline.cells[k];
        const Family<D>& family = tree.families()[number];
        const double own_softening = softening_of(tree.sorted(), family.first[lane], softening);
        monopoles.push_back({point_at<D>(family.centre_of_mass, lane), family.mass[lane],
                             std::max(own_softening, family.width[lane] / 4), k >= outline.slow});
      }
    }
    Particles kinds[] = {Particles(D, 0), Particles(D, 0)};
    for (const std::vector<Monopole>& list : ranks.lists_of_others(monopoles)) {
      for (const auto& [position, mass, smear, is_fast] : list) {
        Particles& kind = kinds[is_fast];
        for (std::size_t axis = 0; axis < D; ++axis) kind.position[axis].push_back(position[axis]);
        kind.mass.push_back(mass);
        kind.softening.push_back(smear);
      }
      ranks.add_overhead(list.size() * overhead::per_body);
    }
    TreeShape<D> shape;
    shape.leaf_size = 1;
    slow.build(pool, kinds[0].bodies(), shape);
    fast.build(pool, kinds[1].bodies(), shape);
  }

  SignedTrees<D> slow, fast;
  std::size_t rank_count = 1;

 private:
  struct Monopole {
    Point<D> position;
    double mass, smear;
    std::uint64_t is_fast;
  };
};

}  // namespace galsim::fmm
