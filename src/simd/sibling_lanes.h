// Operations on vectors whose lanes hold sibling cells, as they lie in a family of the tree.
#pragma once

#include <cmath>

#include "simd/chunks.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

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
