// Keeps the stars of a .gal file that are near in space near in memory.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "parallel/sort.h"
#include "tree/rules.h"

namespace galsim {

// A tree copies the particles into its own order and its results back, at every step. If the two
// orders nearly agree, each thread finds its particles in its own cache. Only a method that ignores
// their order may be used meanwhile.
template <std::size_t D>
class SpatialOrder {
 public:
  // `root` is the tree's.
  SpatialOrder(Particles& particles, const std::optional<Cube<D>>& root)
      : particles_(particles), root_(root), input_index_(particles.size()) {
    std::iota(input_index_.begin(), input_index_.end(), 0U);
  }

  // The order changes slowly, so it sorts only now and then.
  void update(ThreadPool& pool) {
    constexpr std::uint64_t calls_per_sort = 12;
    if (calls_++ % calls_per_sort != 0) return;
    const Bodies bodies = particles_.bodies();
    TreeRules<D> rules;
    const Cube<D> root = rules.choose_root(bounding_box<D>(pool, bodies), root_);
    sort_by(pool, [&](KeyFormat<D> format, std::uint64_t* keys, std::size_t count) {
      rules.encode(format, bodies, root, 0, keys, count);
    });
  }

  void restore_input_order(ThreadPool& pool) {
    sort_by(pool, [&](KeyFormat<D> format, std::uint64_t* keys, std::size_t count) {
      for (std::size_t k = 0; k < count; ++k) keys[k] = format.key(input_index_[keys[k]], keys[k]);
    });
  }

  const std::uint32_t* input_indices() const { return input_index_.data(); }

 private:
  // encode() makes keys of a range of indices.
  template <class Encode>
  void sort_by(ThreadPool& pool, const Encode& encode) {
    const std::size_t count = particles_.size();
    const KeyFormat<D> format(count);
    std::uint64_t* keys = keys_.reserve(2 * count);
    pool.for_ranges(count, streaming_range, [&](std::size_t begin, std::size_t end) {
      std::iota(keys + begin, keys + end, begin);
      encode(format, keys + begin, end - begin);
    });
    sort_(pool, keys, keys + count, count);

    const auto reorder = [&](auto& column, auto& spare) {
      if (column.empty()) return;
      spare.resize(count);
      pool.for_ranges(count, streaming_range, [&](std::size_t begin, std::size_t end) {
        for (std::size_t k = begin; k < end; ++k) spare[k] = column[format.index(keys[k])];
      });
      column.swap(spare);
    };
    for (std::vector<double>& axis : particles_.position) reorder(axis, spare_);
    for (std::vector<double>& axis : particles_.velocity) reorder(axis, spare_);
    reorder(particles_.mass, spare_);
    reorder(particles_.brightness, spare_);
    reorder(input_index_, spare_index_);
  }

  Particles& particles_;
  std::optional<Cube<D>> root_;
  std::uint64_t calls_ = 0;
  std::vector<std::uint32_t> input_index_, spare_index_;
  std::vector<double> spare_;
  Buffer<std::uint64_t> keys_;
  ParallelSort sort_;
};

}  // namespace galsim
