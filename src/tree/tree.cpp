#include "tree/tree.h"

#include <algorithm>
#include <numeric>

namespace galsim {
namespace {

// How many of a cell's sorted keys fall in each of its children.
template <std::size_t D>
std::array<std::uint32_t, Family<D>::size> count_by_child(const KeyFormat<D> format,
                                                          const std::uint64_t* keys,
                                                          std::size_t count, std::size_t level) {
  constexpr std::size_t children = Family<D>::size;
  std::array<std::uint32_t, children> sizes;
  if (count < 64) {
    // A byte for each child, all in one register.
    std::uint64_t tally = 0;
    for (std::size_t k = 0; k < count; ++k) tally += 1ULL << 8 * format.child(keys[k], level);
    for (std::size_t child = 0; child < children; ++child) sizes[child] = tally >> 8 * child & 0xff;
    return sizes;
  }
  // Binary searches for the last key of each child, in step and without branches.
  std::array<std::size_t, children> last{};
  for (std::size_t left = count; left > 1; left -= left / 2) {
    for (std::size_t child = 0; child + 1 < children; ++child) {
      last[child] += left / 2 * (format.child(keys[last[child] + left / 2], level) <= child);
    }
  }
  last[children - 1] = count - 1;
  for (std::size_t child = 0, begin = 0; child < children; begin += sizes[child++]) {
    const std::size_t end = last[child] + (format.child(keys[last[child]], level) <= child);
    sizes[child] = static_cast<std::uint32_t>(end - begin);
  }
  return sizes;
}

template <std::size_t D>
Cube<D> child_cube(const Cube<D>& parent, std::size_t child) {
  Cube<D> cube;
  cube.width = parent.width / 2;
  for (std::size_t axis = 0; axis < D; ++axis) {
    cube.corner[axis] = parent.corner[axis] + static_cast<int>(child >> axis & 1) * cube.width;
  }
  return cube;
}

}  // namespace

template <std::size_t D>
void Tree<D>::build(ThreadPool& pool, const Bodies& bodies, const TreeShape<D>& shape) {
  const std::size_t count = bodies.count;
  input_ = sorted_ = bodies;
  leaf_size_ = shape.leaf_size;
  is_order_independent_ = shape.is_order_independent;
  max_unshrunk_count_ = shape.tight_leaves ? 1 : leaf_size_;
  subtree_size_ = std::clamp<std::size_t>(count / 16, 256, 8192);
  format_ = KeyFormat<D>(count);
  keys_.reserve(count);
  spare_keys_.reserve(count);
  for (std::size_t axis = 0; axis < D; ++axis) {
    sorted_.position[axis] = position_[axis].reserve(count);
  }
  sorted_.mass = mass_.reserve(count);
  if (bodies.softening != nullptr) sorted_.softening = softening_.reserve(count);

  bounds_ = bounding_box<D>(pool, bodies);
  rules_ = shape.rules != nullptr ? shape.rules : &usual_rules_;
  root_ = rules_->choose_root(bounds_, shape.root);
  arena_.reset(count / leaf_size_ + 1, pool.size());
  while (!try_build(pool, root_)) arena_.reset(2 * arena_.capacity(), pool.size());
}

// Sorts the particles by Morton key, builds the top cells, and then their subtrees in parallel.
// False if the arena ran out.
template <std::size_t D>
bool Tree<D>::try_build(ThreadPool& pool, const Cube<D>& root) {
  subtrees_.clear();
  top_cells_.clear();
  if (input_.count == 0) return true;

  pool.for_ranges(input_.count, streaming_range, [&](std::size_t begin, std::size_t end) {
    std::iota(&keys_[begin], &keys_[end], begin);
    rules_->encode(format_, input_, root, 0, &keys_[begin], end - begin);
  });
  sort_(pool, keys_.data(), spare_keys_.data(), input_.count);

  arena_[0].occupied = 1;
  arena_[0].count[0] = static_cast<std::uint32_t>(input_.count);
  grow_top(Builder{/*worker=*/0, &pool}, Subtree{Cell{}, root, /*level=*/0, /*depth=*/0});
  pool.for_each(subtrees_.size(), [&](std::size_t piece, std::size_t worker) {
    const Subtree& subtree = subtrees_[piece];
    const Family<D>& family = arena_[subtree.cell.family];
    const std::size_t first = family.first[subtree.cell.lane];
    gather(first, first + family.count[subtree.cell.lane]);
    grow(Builder{worker, nullptr}, subtree);
  });
  if (arena_.overflowed()) return false;
  for (const Cell cell : top_cells_) rules_->set_moments(arena_, cell, sorted_);
  return true;
}

// Builds the subtree of a cell whose first particle and count are set.
template <std::size_t D>
void Tree<D>::grow(const Builder& builder, Subtree subtree) {
  const std::size_t count = arena_[subtree.cell.family].count[subtree.cell.lane];
  const bool is_spread_out = count > max_unshrunk_count_ && shrink_to_fit(builder, subtree);
  set_centre_and_width(subtree.cell, subtree.cube);
  if (is_spread_out && count > leaf_size_) split(builder, subtree);
  rules_->set_moments(arena_, subtree.cell, sorted_);
}

// The same near the root, where it only lists the subtrees that are small enough for one thread.
template <std::size_t D>
void Tree<D>::grow_top(const Builder& builder, Subtree subtree) {
  const std::size_t count = arena_[subtree.cell.family].count[subtree.cell.lane];
  if (count <= std::max(subtree_size_, leaf_size_) || !shrink_to_fit(builder, subtree)) {
    subtrees_.push_back(subtree);
    return;
  }
  set_centre_and_width(subtree.cell, subtree.cube);
  split(builder, subtree);
  top_cells_.push_back(subtree.cell);
}

// Descends to the smallest cube that holds all the cell's particles. False if they coincide.
template <std::size_t D>
bool Tree<D>::shrink_to_fit(const Builder& builder, Subtree& subtree) {
  const Family<D>& family = arena_[subtree.cell.family];
  const std::uint64_t* first = &keys_[family.first[subtree.cell.lane]];
  const std::uint64_t* last = first + family.count[subtree.cell.lane] - 1;
  while (format_.shared_levels(*first, *last) == format_.levels()) {
    if (!renew_keys(builder, subtree)) return false;
  }
  descend(subtree, *first, format_.shared_levels(*first, *last));
  return true;
}

// Moves down to the cube at `level` that holds the key.
template <std::size_t D>
void Tree<D>::descend(Subtree& subtree, std::uint64_t key, std::size_t level) const {
  while (subtree.level < level) {
    subtree.cube = cube_of_child(subtree, format_.child(key, subtree.level));
    ++subtree.level;
  }
}

template <std::size_t D>
Cube<D> Tree<D>::cube_of_child(const Subtree& parent, std::size_t child) const {
  const bool is_whole = parent.level + parent.depth == 0 && rules_->parts_root_by_kind();
  return is_whole ? parent.cube : child_cube(parent.cube, child);
}

// Particles with equal keys get new ones, usually in their own bounding cube. So the depth is
// unlimited, and an outlier costs the rest no resolution. False if they coincide.
template <std::size_t D>
bool Tree<D>::renew_keys(const Builder& builder, Subtree& subtree) {
  const Family<D>& family = arena_[subtree.cell.family];
  const std::size_t first = family.first[subtree.cell.lane];
  const std::size_t count = family.count[subtree.cell.lane];
  std::uint64_t* keys = &keys_[first];
  const auto index_of = [&](std::size_t k) { return format_.index(keys[k]); };

  Box<D> box;
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      box.include(axis, input_.position[axis][index_of(k)]);
    }
  }
  descend(subtree, keys[0], format_.levels());
  subtree.level = 0;
  subtree.depth += static_cast<std::uint32_t>(format_.levels());
  if (!rules_->halves_at(subtree.depth) || box.longest_side() == 0) subtree.cube = box.cube();
  if (box.longest_side() == 0) {
    order_ties(first, first + count, count);
    gather(first, first + count);
    return false;
  }

  const auto encode = [&](std::size_t begin, std::size_t end) {
    rules_->encode(format_, input_, subtree.cube, subtree.depth, keys + begin, end - begin);
  };
  if (builder.pool != nullptr) {
    builder.pool->for_ranges(count, streaming_range, encode);
    sort_(*builder.pool, keys, &spare_keys_[first], count);
  } else {
    encode(0, count);
    radix_sort(keys, &spare_keys_[first], count);
    gather(first, first + count);
  }
  return true;
}

// Gives a cell its children. Each holds a run of the sorted keys.
template <std::size_t D>
void Tree<D>::split(const Builder& builder, const Subtree& parent) {
  const std::uint32_t child_family = arena_.allocate(builder.worker);
  if (child_family == FamilyArena<D>::full) return;
  Family<D>& family = arena_[parent.cell.family];
  Family<D>& children = arena_[child_family];
  family.children[parent.cell.lane] = child_family;

  const std::size_t first = family.first[parent.cell.lane], count = family.count[parent.cell.lane];
  const auto sizes = count_by_child(format_, &keys_[first], count, parent.level);
  auto begin = static_cast<std::uint32_t>(first);
  std::uint32_t occupied = 0;
  for (std::uint32_t child = 0; child < Family<D>::size; ++child) {
    children.first[child] = begin;
    children.count[child] = sizes[child];
    occupied |= static_cast<std::uint32_t>(sizes[child] > 0) << child;
    begin += sizes[child];
  }
  children.occupied = occupied;
#ifndef GALSIM_UPPSALA_ONLY
  if (builder.pool == nullptr && max_unshrunk_count_ == 1)
    occupied &= ~finish_single_particles(children);
#endif
  if (builder.pool == nullptr && max_unshrunk_count_ > 1)
    occupied &= ~finish_leaves(child_family, parent);
  for (std::uint32_t remaining = occupied; remaining != 0; remaining &= remaining - 1) {
    const auto child = static_cast<std::uint32_t>(__builtin_ctz(remaining));
    const Subtree below{
        {child_family, child}, cube_of_child(parent, child), parent.level + 1, parent.depth};
    if (builder.pool != nullptr) {
      grow_top(builder, below);
    } else {
      grow(builder, below);
    }
  }
}

// Completes the children that are leaves, and returns them, a bit for each. Taking them apart from
// the others spares grow() a branch that cannot be predicted.
template <std::size_t D>
std::uint32_t Tree<D>::finish_leaves(std::uint32_t family, const Subtree& parent) {
  std::uint32_t leaves = 0;
  for (std::uint32_t child = 0; child < Family<D>::size; ++child) {
    leaves |= static_cast<std::uint32_t>(arena_[family].count[child] <= leaf_size_) << child;
  }
  for (std::uint32_t left = leaves & arena_[family].occupied; left != 0; left &= left - 1) {
    const Cell cell{family, static_cast<std::uint32_t>(__builtin_ctz(left))};
    set_centre_and_width(cell, cube_of_child(parent, cell.lane));
    rules_->set_moments(arena_, cell, sorted_);
  }
  return leaves;
}

// A lone particle's box is the point where it is. Selecting by index spares a branch.
template <std::size_t D>
void Tree<D>::set_centre_and_width(Cell cell, const Cube<D>& cube) {
  Family<D>& family = arena_[cell.family];
  const bool alone = family.count[cell.lane] == 1;
  family.width[cell.lane] = std::array{cube.width, 0.0}[alone];
  for (std::size_t axis = 0; axis < D; ++axis) {
    const double middle = cube.corner[axis] + cube.width / 2;
    const double* places[] = {&middle, &position_[axis][family.first[cell.lane]]};
    family.centre[axis][cell.lane] = *places[alone];
  }
}

// Sorts the runs of equal keys, up to the longest that can end up in one leaf.
template <std::size_t D>
void Tree<D>::order_ties(std::size_t begin, std::size_t end, std::size_t longest) {
  if (!is_order_independent_) return;
  const auto values_of = [this](std::uint64_t key) {
    const std::size_t i = format_.index(key);
    std::array<double, D + 1> values{};
    for (std::size_t axis = 0; axis < D; ++axis) values[axis] = input_.position[axis][i];
    if (input_.mass != nullptr) values[D] = input_.mass[i];
    return values;
  };
  const auto tie = [this](std::uint64_t a, std::uint64_t b) {
    return (a ^ b) == format_.index(a ^ b);
  };
  std::uint64_t* const last = &keys_[end];
  for (std::uint64_t* run = &keys_[begin]; (run = std::adjacent_find(run, last, tie)) != last;) {
    std::uint64_t* run_end = std::find_if_not(run, last, [&](auto key) { return tie(*run, key); });
    if (static_cast<std::size_t>(run_end - run) <= longest) {
      std::sort(run, run_end, [&](auto a, auto b) { return values_of(a) < values_of(b); });
    }
    run = run_end;
  }
}

// Copies particles into tree order.
template <std::size_t D>
void Tree<D>::gather(std::size_t begin, std::size_t end) {
  order_ties(begin, end, leaf_size_);
  for (std::size_t k = begin; k < end; ++k) {
    const std::size_t i = input_index(k);
    for (std::size_t axis = 0; axis < D; ++axis) position_[axis][k] = input_.position[axis][i];
    mass_[k] = input_.mass != nullptr ? input_.mass[i] : 0;
  }
  if (input_.softening == nullptr) return;
  for (std::size_t k = begin; k < end; ++k) softening_[k] = input_.softening[input_index(k)];
}

#ifndef GALSIM_UPPSALA_ONLY
// Completes the children that hold one particle, and returns them, a bit for each. Where leaves
// are small most cells are such, so this does them all at once and without branches.
template <std::size_t D>
std::uint32_t Tree<D>::finish_single_particles(Family<D>& children) const {
  std::uint32_t lone = 0;
  for (std::size_t child = 0; child < Family<D>::size; ++child) {
    const std::uint32_t alone = children.count[child] == 1;
    const std::size_t i = children.first[child * alone];
    for (std::size_t axis = 0; axis < D; ++axis) {
      children.centre[axis][child] = children.centre_of_mass[axis][child] = position_[axis][i];
    }
    children.mass[child] = mass_[i] * alone;
    lone |= alone << child;
  }
  return lone;
}

template <std::size_t D>
typename Tree<D>::Annex Tree<D>::annex(std::size_t families, std::size_t particles) {
  const std::size_t family = arena_.bound() + annexed_families_;
  const std::size_t own = sorted_.count + annexed_particles_;
  annexed_families_ += families;
  annexed_particles_ += particles;
  Annex annex{arena_.extend(family, families),
              {},
              mass_.reserve(own + particles, own),
              nullptr,
              family,
              own};
  for (std::size_t axis = 0; axis < D; ++axis) {
    sorted_.position[axis] = annex.position[axis] = position_[axis].reserve(own + particles, own);
  }
  sorted_.mass = annex.mass;
  if (sorted_.softening != nullptr) {
    sorted_.softening = annex.softening = softening_.reserve(own + particles, own);
  }
  return annex;
}

template class Tree<3>;
#endif

template class Tree<2>;

}  // namespace galsim
