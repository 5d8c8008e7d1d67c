// Loops that are unrolled at compile time, so that their arrays of vectors can stay in registers.
#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>

#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// Calls use(k) for each k in [begin, end), as a compile-time constant.
template <std::size_t begin, std::size_t end, class Use>
[[gnu::always_inline]] inline void unrolled([[maybe_unused]] const Use& use) {
  if constexpr (begin < end) {
    use(std::integral_constant<std::size_t, begin>());
    unrolled<begin + 1, end>(use);
  }
}

// a0 + a1, a2 + a3, ..., b0 + b1, b2 + b3, ...
template <class V, std::size_t... K>
V sum_neighbours(V a, V b, std::index_sequence<K...> /*half*/) {
  return V{a[2 * K]..., b[2 * K]...} + V{a[2 * K + 1]..., b[2 * K + 1]...};
}

// Lane k is the sum of the lanes of vectors[k].
template <class V, std::size_t count = length<V>>
V sum_each(const V* vectors) {
  if constexpr (count == 1) {
    return *vectors;
  } else {
    return sum_neighbours(sum_each<V, count / 2>(vectors),
                          sum_each<V, count / 2>(vectors + count / 2),
                          std::make_index_sequence<length<V> / 2>());
  }
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
