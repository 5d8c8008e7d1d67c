// A few cells that say where a tree's particles are, for other ranks to go by.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include "tree/kinds.h"
#include "tree/tree.h"

namespace galsim {

// A root around the box, on a grid that stays put while the particles move. Otherwise every cell
// would shift at every step, and with them the boundaries between ranks.
template <std::size_t D>
Cube<D> steady_cube(const Box<D>& box) {
  const auto power_of_two_above = [](double side) { return std::ldexp(2.0, std::ilogb(side)); };
  const double longest = box.longest_side();
  if (!(longest > 0 && longest < 0x1p1000)) return box.cube();
  Cube<D> cube{box.low, 2 * power_of_two_above(longest)};
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double side = box.high[axis] - box.low[axis];
    if (side == 0) continue;
    // Discs lie in the plane z = 0, which therefore must not part the cells.
    const double grain = power_of_two_above(side), shift = axis == 2 ? 1.0 / 3 : 0;
    cube.corner[axis] = (std::floor(box.low[axis] / grain - shift) + shift) * grain;
  }
  return box.lies_in(cube) ? cube : box.cube();
}

// At most `most` cells that hold all the particles. The largest and fullest are cut first.
template <std::size_t D>
Cells outline_of(const Tree<D>& tree, std::size_t first_fast, std::size_t most) {
  const Family<D>* const families = tree.families();
  std::vector<Cell> cells = roots_by_kind(families, first_fast).cells;
  const auto weight = [families](Cell cell) {
    const Family<D>& family = families[cell.family];
    return family.is_leaf(cell.lane) ? 0
                                     : family.width[cell.lane] * std::sqrt(family.count[cell.lane]);
  };
  const auto is_lighter = [&](Cell a, Cell b) { return weight(a) < weight(b); };
  std::make_heap(cells.begin(), cells.end(), is_lighter);
  while (!cells.empty() && weight(cells[0]) > 0) {
    const Cell cell = cells[0];
    const unsigned children = families[families[cell.family].children[cell.lane]].occupied;
    if (cells.size() - 1 + static_cast<std::size_t>(__builtin_popcount(children)) > most) break;
    std::pop_heap(cells.begin(), cells.end(), is_lighter);
    cells.pop_back();
    for_each_child(families, cell, [&](Cell child) {
      cells.push_back(child);
      std::push_heap(cells.begin(), cells.end(), is_lighter);
    });
  }
  return in_tree_order(families, std::move(cells), first_fast);
}

// For an outline whose cells cost a few words each. Fewer ranks can afford finer ones.
inline std::size_t outline_size_for(std::size_t ranks) {
  return std::clamp<std::size_t>(512 / ranks, 32, 128);
}

// Some hundreds of cells. The particles of each root are one stretch of the Morton curve. Only the
// cells at the two ends of a stretch reach into other ranks' space, so those are cut down to
// leaves. Cells of uneven density are cut finer too, since a region asks for the most that any of
// its parts does.
template <std::size_t D>
Cells regions_of(const Tree<D>& tree, std::size_t first_fast = no_fast, bool is_parted = false) {
  constexpr std::size_t even_regions = 64, uneven_regions = 4096;
  const Family<D>* const families = tree.families();
  const std::size_t total = tree.sorted().count;
  std::vector<Cell> regions;
  const auto cut = [&](const auto& self, Cell cell, std::size_t begin, std::size_t end) -> void {
    const Family<D>& family = families[cell.family];
    const std::size_t first = family.first[cell.lane], count = family.count[cell.lane];
    const bool at_an_end = first == begin || first + count == end;
    const std::uint32_t* counts = families[family.children[cell.lane]].count;
    const bool uneven =
        *std::max_element(counts, counts + Family<D>::size) * Family<D>::size > 2 * count;
    if (family.is_leaf(cell.lane) ||
        !(at_an_end || count > total / (uneven ? uneven_regions : even_regions))) {
      return regions.push_back(cell);
    }
    for_each_child(families, cell, [&](Cell child) { self(self, child, begin, end); });
  };
  const auto cut_stretch = [&](Cell root) {
    const std::size_t first = families[root.family].first[root.lane];
    cut(cut, root, first, first + families[root.family].count[root.lane]);
  };
  if (is_parted && !families[0].is_leaf(0)) {
    for_each_child(families, Cell{}, cut_stretch);
  } else if (total > 0) {
    cut_stretch(Cell{});
  }
  return in_tree_order(families, std::move(regions), first_fast);
}

template <std::size_t D>
Box<D> box_of(const Family<D>* families, Cell cell) {
  const Family<D>& family = families[cell.family];
  Box<D> box;
  for (std::size_t axis = 0; axis < D; ++axis) {
    box.low[axis] = family.centre[axis][cell.lane] - family.width[cell.lane] / 2;
    box.high[axis] = box.low[axis] + family.width[cell.lane];
  }
  return box;
}

// In units of `unit`.
template <std::size_t D>
double gap_between(const Box<D>& a, const Box<D>& b, double unit) {
  double r2 = 0;
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double gap =
        std::max({0.0, a.low[axis] - b.high[axis], b.low[axis] - a.high[axis]}) / unit;
    r2 += gap * gap;
  }
  return std::sqrt(r2);
}

// From a cell's point in `points` (its centres, or its centres of mass), in units of `unit`.
template <std::size_t D>
double distance_to(const Box<D>& box, const double (&points)[D][Family<D>::size], std::size_t lane,
                   double unit) {
  double r2 = 0;
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double x = points[axis][lane];
    const double gap = (x - std::clamp(x, box.low[axis], box.high[axis])) / unit;
    r2 += gap * gap;
  }
  return std::sqrt(r2);
}

}  // namespace galsim
