// Some hundreds of cells that say where a tree's particles are, for other processes to go by.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "tree/tree.h"

namespace galsim {

// The tree's particles are one stretch of the Morton curve in its root. Only the cells at the two
// ends of the stretch reach into other processes' space, so those are cut down to leaves. Cells of
// uneven density are cut finer too, since a region asks for the most that any of its parts does.
template <std::size_t D>
std::vector<Cell> region_cells(const Tree<D>& tree) {
  constexpr std::size_t even_regions = 64, uneven_regions = 4096;
  const std::size_t total = tree.sorted().count;
  std::vector<Cell> regions, unseen(total > 0 ? 1 : 0);
  while (!unseen.empty()) {
    const Cell cell = unseen.back();
    unseen.pop_back();
    const Family<D>& family = tree.families()[cell.family];
    const std::size_t first = family.first[cell.lane], count = family.count[cell.lane];
    const bool at_an_end = first == 0 || first + count == total;
    const std::uint32_t* counts = tree.families()[family.children[cell.lane]].count;
    const bool uneven =
        *std::max_element(counts, counts + Family<D>::size) * Family<D>::size > 2 * count;
    if (family.children[cell.lane] != 0 &&
        (at_an_end || count > total / (uneven ? uneven_regions : even_regions))) {
      for_each_child(tree.families(), cell, [&](Cell child) { unseen.push_back(child); });
    } else {
      regions.push_back(cell);
    }
  }
  return regions;
}

template <std::size_t D>
Cube<D> cube_of(const Family<D>* families, Cell cell) {
  const Family<D>& family = families[cell.family];
  Cube<D> cube{{}, family.width[cell.lane]};
  for (std::size_t axis = 0; axis < D; ++axis) {
    cube.corner[axis] = family.centre[axis][cell.lane] - cube.width / 2;
  }
  return cube;
}

// From a cell's point in `points` (its centres, or its centres of mass), in units of `unit`.
template <std::size_t D>
double distance_to(const Cube<D>& cube, const double (&points)[D][Family<D>::size],
                   std::size_t lane, double unit) {
  double r2 = 0;
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double x = points[axis][lane], low = cube.corner[axis];
    const double gap = (x - std::clamp(x, low, low + cube.width)) / unit;
    r2 += gap * gap;
  }
  return std::sqrt(r2);
}

}  // namespace galsim
