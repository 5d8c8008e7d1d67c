// The Barnes-Hut walk, for all the groups of a bunch at once: each has a lane of the vectors.
#pragma once

#include <array>
#include <cstddef>

#include "forces/groups.h"
#include "parallel/buffer.h"
#include "simd/isa.h"
#include "tree/box.h"

namespace galsim {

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
struct Walk {
  Buffer<Interaction> queue, monopoles, leaves;
};

// For a group, a cell acts as one mass if its width is below theta times the distance from the
// centre of its box to the nearest point of the group's box. So no member of a group accepts a cell
// that it would have opened alone.
template <Isa isa, std::size_t D>
Interactions walk_tree(const Family<D>* families, const BunchBoxes<D>& boxes, double theta,
                       Walk& walk);

}  // namespace galsim
