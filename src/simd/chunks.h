// Vectors put together from shorter pieces.
#pragma once

#include <algorithm>

#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// As many of `count` values as one register holds.
template <class T, std::size_t count>
using Chunk = Vector<T, std::min(count, lanes<T>)>;

template <class Half>
Vector<Element<Half>, 2 * length<Half>> join(Half low, Half high) {
  using V = Vector<Element<Half>, 2 * length<Half>>;
#ifdef __AVX512F__
  if constexpr (sizeof(Half) == 32) {
    return V(_mm512_insertf32x8(_mm512_castps256_ps512(__m256(low)), __m256(high), 1));
  }
#endif
#ifdef __AVX2__
  if constexpr (sizeof(Half) == 16) return V(_mm256_set_m128(__m128(high), __m128(low)));
#endif
  V v;
  for (std::size_t lane = 0; lane < length<Half>; ++lane) {
    v[lane] = low[lane];
    v[length<Half> + lane] = high[lane];
  }
  return v;
}

// A vector rounded from doubles. wide(k) gives a register of them, from lane k on.
template <class V, class Wide>
V narrowed(const Wide& wide, std::size_t first = 0) {
  if constexpr (length<V> == lanes<double>) {
    return convert<Element<V>>(wide(first));
  } else {
    using Half = Vector<Element<V>, length<V> / 2>;
    return join(narrowed<Half>(wide, first), narrowed<Half>(wide, first + length<Half>));
  }
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
