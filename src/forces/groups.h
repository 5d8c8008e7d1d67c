// Targets are handled in groups, which share a list of masses, and groups in bunches, which share
// a walk of the tree.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "tree/family.h"

namespace galsim {

// Targets [first, first + count) in tree order.
struct Group {
  std::uint32_t first, count;
};

// Some groups that follow each other in tree order.
struct Bunch {
  static constexpr std::size_t max_size = 16;

  std::size_t first() const { return groups[0].first; }
  std::size_t end() const { return groups[size - 1].first + groups[size - 1].count; }

  std::array<Group, max_size> groups;
  std::size_t size = 0;
};

// A cell of the sources' tree, and the groups of a bunch that it acts on, a bit for each.
struct Interaction {
  std::uint32_t cell;  // family * Family::size + lane
  std::uint32_t groups;
};

// What a walk found for one bunch.
struct Interactions {
  const Interaction* monopoles;  // each of these cells acts as one mass
  std::size_t monopole_count;
  const Interaction* leaves;  // each particle of these acts by itself
  std::size_t leaf_count;
  const double* monopole_softenings = nullptr;  // if the job has softenings
  // Particles that act by themselves on a bunch of one group, in place of `leaves`. The first
  // `own_runs` hold all those that are among the targets.
  const Group* runs = nullptr;
  std::size_t run_count = 0, own_runs = 0, in_runs = 0;
};

// 1, 2, 4 or 8 adjacent children of one cell. Such pieces are compact, which
// keeps their lists short, and can be fuller than whole cells alone would be.
struct Siblings {
  std::uint32_t family, lane, cells;
  Group particles;
};

// Cuts `siblings` in two, both with particles, or returns false if it is one leaf.
template <std::size_t D>
bool halve(const Family<D>* families, Siblings siblings, Siblings (&halves)[2]) {
  while (true) {
    if (siblings.cells == 1) {
      siblings = {families[siblings.family].children[siblings.lane], 0, Family<D>::size,
                  siblings.particles};
      if (siblings.family == 0) return false;
    }
    const std::uint32_t cells = siblings.cells / 2, first = siblings.particles.first;
    const std::uint32_t lower = families[siblings.family].first[siblings.lane + cells] - first;
    halves[0] = {siblings.family, siblings.lane, cells, {first, lower}};
    halves[1] = {siblings.family,
                 siblings.lane + cells,
                 cells,
                 {first + lower, siblings.particles.count - lower}};
    if (lower > 0 && lower < siblings.particles.count) return true;
    siblings = halves[lower > 0 ? 0 : 1];
  }
}

// Calls use(siblings) for the largest pieces within `siblings` that hold at most `size` particles.
template <std::size_t D, class Use>
void for_each_piece(const Family<D>* families, const Siblings& siblings, std::size_t size,
                    const Use& use) {
  Siblings halves[2];
  if (siblings.particles.count <= size || !halve(families, siblings, halves)) return use(siblings);
  for (const Siblings& half : halves) for_each_piece(families, half, size, use);
}

// Cuts a piece into groups of about `size`, or of more if there would be too many for one bunch.
template <std::size_t D>
Bunch make_bunch(const Family<D>* families, const Siblings& siblings, std::size_t size) {
  for (;; size += size / 4 + 1) {
    Bunch bunch;
    for_each_piece(families, siblings, size, [&](const Siblings& group) {
      if (bunch.size++ < Bunch::max_size) bunch.groups[bunch.size - 1] = group.particles;
    });
    if (bunch.size <= Bunch::max_size) return bunch;
  }
}

}  // namespace galsim
