// A disjoint-set forest with path halving (Tarjan and van Leeuwen 1984, J. ACM 31, 245).
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace galsim {

// The root of a set is its least member.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t count = 0) : parent_(count) {
    std::iota(parent_.begin(), parent_.end(), 0U);
  }

  std::uint32_t root_of(std::uint32_t k) {
    while (parent_[k] != k) k = parent_[k] = parent_[parent_[k]];
    return k;
  }
  // Returns the root of the union.
  std::uint32_t join(std::uint32_t i, std::uint32_t j) {
    const std::uint32_t a = root_of(i), b = root_of(j);
    return parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<std::uint32_t> parent_;
};

}  // namespace galsim
