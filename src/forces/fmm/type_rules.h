// A subtree for each softening length. A cell whose particles' softenings differ has no expansion
// that is good within their reach, so where types mix densely it pays to keep them apart. The
// fast particles of block steps get subtrees of their own likewise, after those of the slow.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "forces/laws.h"
#include "forces/softenings.h"
#include "tree/tree.h"

namespace galsim::fmm {

template <std::size_t D>
class TypeRules final : public TreeRules<D> {
 public:
  // Forgets the softenings. The particles from `first_fast` on are fast, unless that is 0.
  void reset(std::size_t first_fast) {
    first_fast_ = first_fast;
    lengths_.assign(1, 0);
  }

  // Whether the particles of this tree had better be parted by softening. If so, the rules are
  // ready.
  bool suit(const Tree<D>& tree, Law law, double accuracy) {
    // A second tree costs each particle about as much as this many pair interactions.
    constexpr double many_neighbours = D == 2 ? 600 : 3000;
    if (!find_lengths(tree.sorted()) || tree.bounds().longest_side() == 0) return false;
    const double pairs = mixed_pairs(tree, Cell{}, reach(law, accuracy));
    return pairs > many_neighbours * static_cast<double>(tree.sorted().count);
  }

  bool parts_root_by_kind() const override { return true; }

  void encode(KeyFormat<D> format, const Points& points, const Cube<D>& cube, std::size_t depth,
              std::uint64_t* keys, std::size_t count) const override {
    TreeRules<D>::encode(format, points, cube, depth, keys, count);
    for (std::size_t k = 0; k < count && depth == 0; ++k) {
      const double length = softening_of(points, format.index(keys[k]));
      const auto type = std::lower_bound(lengths_.begin(), lengths_.end() - 1, length);
      const bool is_fast = first_fast_ > 0 && format.index(keys[k]) >= first_fast_;
      keys[k] = format.within_child(keys[k], static_cast<std::size_t>(type - lengths_.begin()) +
                                                 (is_fast ? lengths_.size() : 0));
    }
  }

 private:
  // False unless there are several, and no more than the root has children.
  bool find_lengths(const Points& points) {
    lengths_.clear();
    for (std::size_t i = 0; points.softening != nullptr && i < points.count; ++i) {
      if (std::find(lengths_.begin(), lengths_.end(), points.softening[i]) != lengths_.end())
        continue;
      if (lengths_.size() == Family<D>::size / (first_fast_ > 0 ? 2 : 1)) return false;
      lengths_.push_back(points.softening[i]);
    }
    std::sort(lengths_.begin(), lengths_.end());
    return lengths_.size() > 1;
  }

  // Roughly how far the difference between the softenings matters.
  double reach(Law law, double accuracy) const {
    const double least = lengths_.front(), greatest = lengths_.back();
    if (law == Law::spline) return Spline<double>::support * greatest;
    if (law == Law::uppsala) return (greatest - least) / std::sqrt(accuracy);
    return std::sqrt((greatest - least) * (greatest + least) / (2 * accuracy));
  }

  // About how many pairs the particles of mixed leaves form within the reach.
  static double mixed_pairs(const Tree<D>& tree, Cell cell, double reach) {
    const Family<D>& family = tree.families()[cell.family];
    double pairs = 0;
    for_each_child(tree.families(), cell,
                   [&](Cell child) { pairs += mixed_pairs(tree, child, reach); });
    const double* const first = tree.sorted().softening + family.first[cell.lane];
    const std::uint32_t count = family.count[cell.lane];
    if (!family.is_leaf(cell.lane) || std::equal(first + 1, first + count, first)) return pairs;
    const double neighbours = count * std::pow(1.7 * reach / family.width[cell.lane], D);
    return count * std::min(static_cast<double>(tree.sorted().count), neighbours);
  }

  std::size_t first_fast_ = 0;
  std::vector<double> lengths_;  // in rising order
};

}  // namespace galsim::fmm
