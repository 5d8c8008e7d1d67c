#include "forces/barnes_hut/walk.h"

#include "forces/units.h"
#include "simd/chunks.h"
#include "simd/select.h"

namespace galsim {
namespace {

using V = Vector<float>;
using Words = Vector<std::uint32_t>;

// The children of some families, copied side by side so that they fill whole vectors.
template <std::size_t D>
struct Batch {
  static constexpr std::size_t families = 32, size = families * Family<D>::size;

  float centre[D][size], radius2[size];
  std::uint32_t cell[size], children[size];
  std::uint32_t groups[size];  // those that opened the parent; none, for an empty cell
};

// Feeds accept() with floats, as scaled offsets from the bunch. Margins make every rounding error
// open a cell rather than accept it.
template <std::size_t D>
class OpeningTest {
 public:
  OpeningTest(const BunchBoxes<D>& boxes, double theta, double root_width)
      : origin_(boxes.whole.centre()), groups_(boxes.size) {
    const double size = boxes.whole.longest_side();
    scale_ = 1 / power_of_two_below(size > 0 ? size : root_width * 0x1p-40);
    radius_per_width_ = scale_ * (1 + margin) / theta;
    for (std::size_t g = 0; g < boxes.size; ++g) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        const Box<D>& box = boxes.of_group[g];
        low_[axis][g] = static_cast<float>((box.low[axis] - origin_[axis]) * scale_ - margin);
        high_[axis][g] = static_cast<float>((box.high[axis] - origin_[axis]) * scale_ + margin);
      }
    }
  }

  // Puts a family's centres and opening radii into the batch, from place `at` on.
  void measure(const Family<D>& family, Batch<D>& batch, std::size_t at) const {
    using Wide = Chunk<double, Family<D>::size>;
    for (std::size_t lane = 0; lane < Family<D>::size; lane += length<Wide>) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        const Wide offset = (load<Wide>(family.centre[axis] + lane) - origin_[axis]) * scale_;
        store(batch.centre[axis] + at + lane, convert<float>(offset));
      }
      const Wide radius2 = opening_radius2(load<Wide>(family.width + lane), radius_per_width_);
      store(batch.radius2 + at + lane, convert<float>(radius2));
    }
  }

  // For each cell of a vector, the groups that accept it, a bit for each.
  Words accepting_groups(const Batch<D>& batch, std::size_t at) const {
    V centre[D], low[D], high[D];
    for (std::size_t axis = 0; axis < D; ++axis) centre[axis] = load<V>(batch.centre[axis] + at);
    const V radius2 = load<V>(batch.radius2 + at);
    Words far = {}, bit = Words{} + 1;
    for (std::size_t g = 0; g < groups_; ++g, bit += bit) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        low[axis] = broadcast<V>(low_[axis][g]);
        high[axis] = broadcast<V>(high_[axis][g]);
      }
      far = accept<D>(centre, radius2, low, high) ? far | bit : far;
    }
    return far;
  }

 private:
  static constexpr double margin = 1e-6;

  Point<D> origin_;
  std::size_t groups_;
  double scale_, radius_per_width_;
  float low_[D][Bunch::max_size] = {}, high_[D][Bunch::max_size] = {};
};

// Copies the children of `count` families from the queue, and returns how many there are.
template <std::size_t D>
std::size_t fill(Batch<D>& batch, const Family<D>* families, const Interaction* queue,
                 std::size_t count, const OpeningTest<D>& test) {
  constexpr std::uint32_t size = Family<D>::size;
  using Part = Chunk<std::uint32_t, size>;
  for (std::size_t k = 0; k < count; ++k) {
    const auto [number, groups] = queue[k];
    const Family<D>& family = families[number];
    test.measure(family, batch, k * size);
    for (std::uint32_t lane = 0; lane < size; lane += length<Part>) {
      const std::size_t at = k * size + lane;
      store(batch.cell + at, lane_numbers<Part>() + (number * size + lane));
      store(batch.children + at, load<Part>(family.children + lane));
      store(batch.groups + at, load<Part>(family.count + lane) != 0 ? Part{} + groups : Part{});
    }
  }
  for (std::size_t at = count * size; at % length<Words> != 0; at += length<Part>)
    store(batch.groups + at, Part{});
  return count * size;
}

// Lists the cells that have any groups, and returns how many.
std::size_t append(Interaction* to, Words cells, Words groups) {
  return store_pairs(to, lanes_not_zero(groups), cells, groups);
}

}  // namespace

// Breadth first. The queue holds the families yet to be tested, each with the groups that opened
// their parent. Cells are dealt to the three lists by masks, so there is no branch to mispredict.
template <Isa isa, std::size_t D>
Interactions walk_tree(const Family<D>* families, const BunchBoxes<D>& boxes, double theta,
                       WalkBuffers& walk) {
  const OpeningTest<D> test(boxes, theta, families[0].width[0]);
  Batch<D> batch{};
  std::size_t queued = 1, monopole_count = 0, leaf_count = 0;
  walk.queue.reserve(1)[0] = {0, (1U << boxes.size) - 1};

  for (std::size_t next = 0; next < queued;) {
    Interaction* const queue = walk.queue.reserve(queued + batch.size, queued);
    Interaction* const monopoles =
        walk.monopoles.reserve(monopole_count + batch.size, monopole_count);
    Interaction* const leaves = walk.leaves.reserve(leaf_count + batch.size, leaf_count);
    const std::size_t count = std::min(batch.families, queued - next);
    const std::size_t cells = fill(batch, families, queue + next, count, test);
    next += count;

    for (std::size_t at = 0; at < cells; at += length<V>) {
      const auto cell = load<Words>(batch.cell + at), children = load<Words>(batch.children + at);
      const Words groups = load<Words>(batch.groups + at), far = test.accepting_groups(batch, at);
      const Words opening = groups & ~far;
      monopole_count += append(monopoles + monopole_count, cell, groups & far);
      leaf_count += append(leaves + leaf_count, cell, children == 0 ? opening : Words{});
      queued += append(queue + queued, children, children == 0 ? Words{} : opening);
    }
  }
  return {walk.monopoles.data(), monopole_count, walk.leaves.data(), leaf_count};
}

template Interactions walk_tree<this_isa>(const Family<2>*, const BunchBoxes<2>&, double,
                                          WalkBuffers&);
#ifndef GALSIM_UPPSALA_ONLY
template Interactions walk_tree<this_isa>(const Family<3>*, const BunchBoxes<3>&, double,
                                          WalkBuffers&);
#endif

}  // namespace galsim
