// A tree of slow and fast particles, as block steps build it. The slow come first in tree order,
// and no cell but the root holds both kinds.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "tree/family.h"

namespace galsim {

// In place of the first fast particle, in a tree that knows no such thing.
constexpr std::size_t no_fast = SIZE_MAX;

// In tree order, so the first `slow` hold slow particles and the rest fast ones.
struct Cells {
  std::vector<Cell> cells;
  std::size_t slow = 0;
};

template <std::size_t D>
Cells in_tree_order(const Family<D>* families, std::vector<Cell> cells, std::size_t first_fast) {
  const auto first_of = [families](Cell cell) { return families[cell.family].first[cell.lane]; };
  std::sort(cells.begin(), cells.end(), [&](Cell a, Cell b) { return first_of(a) < first_of(b); });
  const auto slow = std::count_if(cells.begin(), cells.end(),
                                  [&](Cell cell) { return first_of(cell) < first_fast; });
  return {std::move(cells), static_cast<std::size_t>(slow)};
}

// The root or, if that holds both kinds, its children. None if the tree is empty.
template <std::size_t D>
Cells roots_by_kind(const Family<D>* families, std::size_t first_fast) {
  const std::size_t count = families[0].count[0];
  std::vector<Cell> roots;
  if (first_fast > 0 && first_fast < count) {
    for_each_child(families, Cell{}, [&](Cell child) { roots.push_back(child); });
  } else if (count > 0) {
    roots.emplace_back();
  }
  return in_tree_order(families, std::move(roots), first_fast);
}

}  // namespace galsim
