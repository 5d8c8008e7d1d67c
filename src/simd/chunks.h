// Vectors put together from shorter pieces.
#pragma once

#include <algorithm>
#include <cmath>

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

// `chunk` values from from[0] + offset, then as many from from[1] + offset, and so on.
template <class V, std::size_t chunk>
V load_chunks(const Element<V>* const* from, std::size_t offset) {
  if constexpr (length<V> == chunk) {
    return load<V>(*from + offset);
  } else {
    using Half = Vector<Element<V>, length<V> / 2>;
    return join(load_chunks<Half, chunk>(from, offset),
                load_chunks<Half, chunk>(from + length<Half> / chunk, offset));
  }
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

// (from[k] - origin) * scale, taken in double and then rounded.
template <class V>
V scaled_offsets(const double* from, double origin, double scale) {
  if constexpr (length<V> <= lanes<double>) {
    return convert<Element<V>>((load<Vector<double, length<V>>>(from) - origin) * scale);
  } else {
    using Half = Vector<Element<V>, length<V> / 2>;
    return join(scaled_offsets<Half>(from, origin, scale),
                scaled_offsets<Half>(from + length<Half>, origin, scale));
  }
}

// A condition for `?:` that holds in the lanes whose bits are set.
template <class V>
auto lane_mask(unsigned set) {
  using Mask = decltype(V{} < V{});
  Mask bits{};
  for (std::size_t lane = 0; lane < length<V>; ++lane) bits[lane] = 1 << lane;
  return (bits & static_cast<int>(set)) != 0;
}

// About 1 / sqrt(x), for a vector of any length.
template <class V>
V rough_inverse_root(V x) {
#ifdef __SSE2__
  if constexpr (std::is_same_v<V, Vector<float, 4>>) return _mm_rsqrt_ps(x);
#endif
#ifdef __AVX2__
  if constexpr (std::is_same_v<V, Vector<float, 8>>) return _mm256_rsqrt_ps(x);
#endif
  for (std::size_t lane = 0; lane < length<V>; ++lane) x[lane] = 1 / std::sqrt(x[lane]);
  return x;
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
