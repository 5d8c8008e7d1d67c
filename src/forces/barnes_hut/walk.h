// The walk of Barnes and Hut (1986, Nature 324, 446), tuned. It shares its opening test with the
// plain form in plain_walk.h, so up to that test's rounding they find the same masses.
#pragma once

#include <array>
#include <cstddef>

#include "forces/groups.h"
#include "parallel/buffer.h"
#include "simd/isa.h"
#include "tree/tree.h"

namespace galsim {

// A cell may act as one mass from beyond its opening radius, width / theta. This is the square of
// that. Cells of zero width are always accepted: -1 is below every squared distance.
template <class V>
V opening_radius2(V width, double inverse_theta) {
  const V radius = width * inverse_theta;
  return radius > 0 ? radius * radius : V{} - 1;
}

// The opening test, width < theta * distance. The distance is from the cell's centre to the nearest
// point of a box of targets, so that they can all share the answer (Barnes 1990, J. Comput. Phys.
// 87, 161). V is a number, or a vector with another cell in each lane.
template <std::size_t D, class V>
auto accept(const V* centre, V radius2, const V* low, const V* high) {
  V distance2 = {};
  for (std::size_t axis = 0; axis < D; ++axis) {
    const V above_low = centre[axis] > low[axis] ? centre[axis] : low[axis];
    const V nearest = above_low < high[axis] ? above_low : high[axis];
    distance2 += (centre[axis] - nearest) * (centre[axis] - nearest);
  }
  return distance2 > radius2;
}

// The bounding boxes of a bunch's groups.
template <std::size_t D>
struct BunchBoxes {
  BunchBoxes(const Points& targets, const Bunch& bunch) : size(bunch.size) {
    for (std::size_t g = 0; g < size; ++g) {
      const Group group = bunch.groups[g];
      of_group[g] = bounding_box<D>(targets, group.first, group.first + group.count);
      whole.include(of_group[g]);
    }
  }

  std::array<Box<D>, Bunch::max_size> of_group;
  std::size_t size;
  Box<D> whole;
};

// One thread's working memory.
struct WalkBuffers {
  Buffer<Interaction> queue, monopoles, leaves;
};

// The tuned walk, in walk_kernel.cpp. It serves all the groups of a bunch at once, a cell in each
// vector lane, and only lists what acts on them.
template <Isa isa, std::size_t D>
Interactions walk_tree(const Family<D>* families, const BunchBoxes<D>& boxes, double theta,
                       WalkBuffers& walk);

}  // namespace galsim
