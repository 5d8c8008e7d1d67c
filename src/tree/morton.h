// Morton keys: the bits of a point's grid coordinates, interleaved. Each group of D bits, from the
// top, says which child of a cell holds the point, so sorted keys list the tree depth first
// (Warren and Salmon 1993, Proc. Supercomputing '93, 12).
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "tree/box.h"

namespace galsim {

// Moves bit k to bit k * D, for the lowest `count` bits. A table does that for eleven at a time.
template <std::size_t D, std::size_t count>
std::uint64_t spread_bits(std::uint32_t bits) {
  constexpr std::uint32_t at_once = 11, size = 1 << at_once;
  static constexpr std::array<std::uint32_t, size> table = [] {
    std::array<std::uint32_t, size> of{};
    for (std::uint32_t k = 1; k < size; ++k) of[k] = of[k / 2] << D | k % 2;
    return of;
  }();
  std::uint64_t spread = 0;
  for (std::size_t k = 0; k < count; k += at_once) {
    spread |= std::uint64_t{table[(bits >> k) % size]} << k * D;
  }
  return spread;
}

// One word holds a particle's Morton key above its index, so a single sort orders both, and
// particles with equal keys stay in input order.
template <std::size_t D>
class KeyFormat {
 public:
  explicit KeyFormat(std::size_t particles = 0) {
    while (particles >> index_bits_ != 0) ++index_bits_;
    levels_ = std::min<std::size_t>(max_levels, (64 - index_bits_) / D);
  }

  // How many times the keys halve their cube.
  std::size_t levels() const { return levels_; }

  std::uint32_t index(std::uint64_t key) const {
    return static_cast<std::uint32_t>(key & ((std::uint64_t{1} << index_bits_) - 1));
  }

  std::uint64_t key(std::uint64_t place, std::uint64_t index) const {
    return place << index_bits_ | index;
  }

  // Which child holds the key, of the cell `level` halvings below the keys' cube. Bit k of a
  // child's number says whether it is the upper half on axis k.
  std::size_t child(std::uint64_t key, std::size_t level) const {
    return key >> (index_bits_ + (levels_ - 1 - level) * D) & ((1U << D) - 1);
  }

#ifndef GALSIM_UPPSALA_ONLY
  // The key with its place moved one level down, into this child of the keys' cube.
  std::uint64_t within_child(std::uint64_t old, std::uint64_t child) const {
    return key(child << (levels_ - 1) * D | old >> (index_bits_ + D), index(old));
  }
#endif

  // The level of the smallest cell that holds both keys; levels() if the keys cannot part them.
  std::size_t shared_levels(std::uint64_t a, std::uint64_t b) const {
    const std::uint64_t difference = (a ^ b) >> index_bits_;
    if (difference == 0) return levels_;
    return levels_ - 1 - static_cast<std::size_t>(63 - __builtin_clzll(difference)) / D;
  }

  // Puts new Morton bits above the index in each of `count` keys. cell_of(axis, x) numbers the
  // 2^levels() slices along an axis.
  template <class CellOf>
  void encode(const Points& points, std::uint64_t* keys, std::size_t count, CellOf cell_of) const {
    const KeyFormat format = *this;  // copies, which the stores to `keys` cannot alias
    const auto position = points.position;
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = format.index(keys[k]);
      std::uint64_t place = 0;
      for (std::size_t axis = 0; axis < D; ++axis) {
        place |= spread_bits<D, max_levels>(cell_of(axis, position[axis][i])) << axis;
      }
      keys[k] = format.key(place, i);
    }
  }

 private:
  static constexpr std::size_t max_levels = 21;

  std::size_t index_bits_ = 0;
  std::size_t levels_ = 0;
};

}  // namespace galsim
