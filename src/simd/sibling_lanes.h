// Operations on vectors whose lanes hold sibling cells, as they lie in a family of the tree.
#pragma once

#include <cmath>

#include "simd/chunks.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// Of a set of lanes that is not empty.
inline std::uint32_t lowest_lane(unsigned lanes) {
  return static_cast<std::uint32_t>(__builtin_ctz(lanes));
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

// Whether a LanePicker is quick here. Otherwise it gives its first vector as it is.
constexpr bool picks_lanes = this_isa != Isa::baseline;

// Takes any lanes of two vectors, by their numbers through both.
template <class Real>
struct LanePicker {
  using V = Vector<Real>;
  using Numbers = decltype(V{} < V{});

  LanePicker() = default;
  explicit LanePicker(Numbers its_numbers) : numbers(its_numbers) {
    // AVX2 moves only words of 32 bits across a whole register.
    if constexpr (this_isa == Isa::avx2 && sizeof(Real) == 8)
      numbers = 2 * numbers + ((2 * numbers + 1) << 32);
  }

  V pick(V first, [[maybe_unused]] V second) const {
#if defined(__AVX512F__)
    if constexpr (sizeof(Real) == 4) return _mm512_permutex2var_ps(first, __m512i(numbers), second);
    if constexpr (sizeof(Real) == 8) return _mm512_permutex2var_pd(first, __m512i(numbers), second);
#elif defined(__AVX2__)
    const auto words = __m256i(numbers);
    return V(_mm256_blendv_ps(_mm256_permutevar8x32_ps(__m256(first), words),
                              _mm256_permutevar8x32_ps(__m256(second), words),
                              __m256(_mm256_slli_epi32(words, 28))));
#else
    return first;
#endif
  }

  Numbers numbers;
};

// About 1 / sqrt(x), for a vector of any length.
template <class V>
V rough_inverse_root(V x) {
#ifdef __AVX512F__
  if constexpr (std::is_same_v<V, Vector<float, 16>>) return _mm512_maskz_rsqrt14_ps(0xffff, x);
#endif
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
