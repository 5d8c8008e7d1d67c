// The rules by which a tree's cells are cut and their moments summed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "particles.h"
#include "tree/box.h"
#include "tree/family.h"
#include "tree/morton.h"

namespace galsim {

// Sets a cell's mass and centre of mass from its particles, if it is a leaf, or else from its
// children. Sums are taken about its first particle, so a clump loses no digits by lying far from
// the origin, or by being much smaller than its cell.
template <std::size_t D>
void compute_moments(FamilyArena<D>& arena, Cell cell, const Bodies& sorted) {
  Family<D>& family = arena[cell.family];
  const std::size_t lane = cell.lane;
  static constexpr double counts[] = {0, 1};
  double mass = 0;
  Point<D> moment{}, origin;
  for (std::size_t axis = 0; axis < D; ++axis) {
    origin[axis] = sorted.position[axis][family.first[lane]];
  }
  const auto add = [&](const auto& positions, double its_mass, std::size_t i) {
    mass += its_mass;
    for (std::size_t axis = 0; axis < D; ++axis) {
      moment[axis] += its_mass * (positions[axis][i] - origin[axis]);
    }
  };
  if (family.children[lane] == 0) {
    const std::size_t first = family.first[lane], end = first + family.count[lane];
    // Rounds of four, the last particle repeated without its mass, spare most leaves a
    // mispredicted end of the loop.
    for (std::size_t i = first; i < end; i += 4) {
      for (std::size_t k = i; k < i + 4; ++k) {
        const std::size_t particle = std::min(k, end - 1);
        add(sorted.position, sorted.mass[particle] * counts[k < end], particle);
      }
    }
  } else {
    const Family<D>& children = arena[family.children[lane]];
    for (std::size_t k = 0; k < Family<D>::size; ++k)
      add(children.centre_of_mass, children.mass[k], k);
  }
  family.mass[lane] = mass;
  for (std::size_t axis = 0; axis < D; ++axis) {
    family.centre_of_mass[axis][lane] =
        mass != 0 ? origin[axis] + moment[axis] / mass : family.centre[axis][lane];
  }
}

// These are the engine's own. A program that must match another's tree bit for bit overrides them.
template <std::size_t D>
class TreeRules {
 public:
  virtual ~TreeRules() = default;

  // Called first in each build. `wanted` serves while it holds every particle.
  virtual Cube<D> choose_root(const Box<D>& bounds, const std::optional<Cube<D>>& wanted) {
    return wanted && bounds.lies_in(*wanted) ? *wanted : bounds.cube();
  }

  // Whether a cell this many halvings below the root is halved further, once its particles need new
  // keys. Otherwise it shrinks to their bounding cube.
  virtual bool halves_at(std::size_t /*depth*/) const { return false; }

  // Whether the keys' first level parts the particles by something other than their place. The
  // root's children then each fill its whole cube.
  virtual bool parts_root_by_kind() const { return false; }

  // Gives each of `count` keys, which hold their indices already, its place in `cube`.
  virtual void encode(KeyFormat<D> format, const Points& points, const Cube<D>& cube,
                      std::size_t /*depth*/, std::uint64_t* keys, std::size_t count) const {
    const auto cells = static_cast<double>(std::uint64_t{1} << format.levels());
    const double width = cube.width > 0 ? cube.width : 1;
    format.encode(
        points, keys, count, [cells, width, corner = cube.corner](std::size_t axis, double x) {
          const double cell = (x - corner[axis]) / width * cells;
          return static_cast<std::uint32_t>(static_cast<std::int32_t>(std::min(cells - 1, cell)));
        });
  }

  virtual void set_moments(FamilyArena<D>& arena, Cell cell, const Bodies& sorted) const {
    compute_moments(arena, cell, sorted);
  }
};

}  // namespace galsim
