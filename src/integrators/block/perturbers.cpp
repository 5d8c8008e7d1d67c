#include "integrators/block/perturbers.h"

#include <algorithm>
#include <cmath>

namespace galsim::block {

template <std::size_t D>
void Perturbers<D>::find(const MotionTree<D>& tree, const PerturberRule& rule, Ranks& ranks) {
  all_.clear();
  if (rule.takes_any_particle()) add_particles(tree, rule);
  if (tree.has_tree()) add_clumps(tree, Cell{}, rule.least_clump(), 0, 0);
  own_count_ = all_.size();
  own_first_ = 0;
  if (ranks.is_alone()) return;
  const std::vector<std::size_t> counts = ranks.join(std::vector{own_count_});
  for (std::size_t rank = 0; rank < ranks.rank(); ++rank) own_first_ += counts[rank];
  all_ = ranks.join(all_);
}

template <std::size_t D>
void Perturbers<D>::add_particles(const MotionTree<D>& tree, const PerturberRule& rule) {
  const Bodies& bodies = tree.search().bodies;
  for (std::uint32_t i = 0; i < bodies.count; ++i) {
    const double mass = std::abs(bodies.mass[i]);
    if (!rule.takes_particle(mass)) continue;
    const double softening = bodies.softening ? bodies.softening[i] : tree.search().softening;
    all_.push_back({point_at<D>(bodies.position, i), point_at<D>(tree.velocities(), i), mass,
                    softening * softening, 0, Group{i, 1}});
  }
}

// `of_parent` is the density of the cell's parent, and `around` the lesser of that and the
// grandparent's.
template <std::size_t D>
void Perturbers<D>::add_clumps(const MotionTree<D>& tree, Cell cell, double least_count,
                               double of_parent, double around) {
  constexpr double least_contrast = 8;
  // A cell holds only a part of a clump, whose field is smooth on about twice the cell's spread.
  constexpr double size_over_spread2 = 4;
  const CellMotions<D>& cells = tree.search().motions[cell.family];
  const std::size_t k = cell.lane;
  const Group rows = tree.rows_in(cell);
  if (rows.count < least_count) return;
  const double s2 = cells.spread2[k] + cells.softening2[k];
  const double density = cells.mass[k] / (D == 2 ? s2 : s2 * std::sqrt(s2));
  if (cells.mass[k] >= least_count * cells.heaviest[k] && cells.spread2[k] > 0 &&
      density > least_contrast * around) {
    all_.push_back({point_at<D>(cells.centre, k), point_at<D>(cells.velocity, k), cells.mass[k],
                    cells.softening2[k], size_over_spread2 * cells.spread2[k], rows});
  }
  for_each_child(tree.search().families, cell, [&](Cell child) {
    add_clumps(tree, child, least_count, density,
               of_parent > 0 ? std::min(density, of_parent) : density);
  });
}

template <std::size_t D>
void Perturbers<D>::flag(MotionTree<D>& tree, double G, double step, double longest_path,
                         Ranks& ranks, std::uint8_t* is_fast) {
  if (all_.empty()) return;
  std::vector<std::atomic<bool>> is_passed(all_.size());
  const Flybys<D> flybys{all_, G, step, longest_path, is_passed.data()};
  tree.for_each(tree.pieces().size(), 4, [&](auto isa, std::size_t k, Neighbours<D>& memory) {
    flag_passers<isa>(tree.search(), tree.velocities(), flybys, tree.pieces()[k].particles, memory,
                      is_fast);
  });
  std::vector<double> ranks_passing(is_passed.begin(), is_passed.end());
  ranks.sum(ranks_passing.data(), ranks_passing.size());
  for (std::size_t k = own_first_; k < own_first_ + own_count_; ++k) {
    if (ranks_passing[k] > 0) std::fill_n(is_fast + all_[k].rows.first, all_[k].rows.count, 1);
  }
}

template class Perturbers<2>;
template class Perturbers<3>;

}  // namespace galsim::block
