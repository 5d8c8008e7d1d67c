// Choosing lanes without branches. A set of lanes is an integer with one bit for each.
#pragma once

#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// The lanes in which a > b.
template <class V>
unsigned lanes_greater(V a, V b) {
  [[maybe_unused]] constexpr bool is_double = sizeof(Element<V>) == 8;
#ifdef __AVX512F__
  if constexpr (sizeof(V) == 64 && is_double) return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ);
  if constexpr (sizeof(V) == 64 && !is_double) return _mm512_cmp_ps_mask(a, b, _CMP_GT_OQ);
#endif
#ifdef __AVX2__
  if constexpr (sizeof(V) == 32 && is_double) return unsigned(_mm256_movemask_pd(__m256d(a > b)));
  if constexpr (sizeof(V) == 32 && !is_double) return unsigned(_mm256_movemask_ps(__m256(a > b)));
#endif
#ifdef __SSE2__
  if constexpr (sizeof(V) == 16 && is_double) return unsigned(_mm_movemask_pd(__m128d(a > b)));
  if constexpr (sizeof(V) == 16 && !is_double) return unsigned(_mm_movemask_ps(__m128(a > b)));
#endif
  unsigned chosen = 0;
  for (std::size_t lane = 0; lane < length<V>; ++lane) {
    chosen |= static_cast<unsigned>(a[lane] > b[lane]) << lane;
  }
  return chosen;
}

#if defined(__AVX2__) && !defined(__AVX512F__)
// For each set of N lanes, the order of 32-bit words that brings its members to the front.
template <std::size_t N>
struct FrontOrders {
  constexpr FrontOrders() {
    for (unsigned set = 0; set < 1U << N; ++set) {
      std::size_t filled = 0;
      for (std::uint32_t word = 0; word < 8; ++word) {
        if ((set >> (word * N / 8) & 1) != 0) of[set][filled++] = word;
      }
    }
  }
  alignas(32) std::uint32_t of[1 << N][8] = {};
};
template <std::size_t N>
inline constexpr FrontOrders<N> front_orders;
#endif

// The lanes of a vector of flags that have the given bit. There is a flag for each T of a register.
template <class T = float>
unsigned lanes_flagged(const std::uint32_t* flags, unsigned bit) {
  const auto flag = load<Vector<std::uint32_t, lanes<T>>>(flags);
#if defined(__AVX512F__)
  if constexpr (sizeof(T) == 4)
    return _mm512_test_epi32_mask(__m512i(flag), _mm512_set1_epi32(1 << bit));
  if constexpr (sizeof(T) == 8)
    return _mm256_test_epi32_mask(__m256i(flag), _mm256_set1_epi32(1 << bit));
#elif defined(__AVX2__)
  if constexpr (sizeof(T) == 4) return unsigned(_mm256_movemask_ps(__m256(flag << (31 - bit))));
  if constexpr (sizeof(T) == 8) return unsigned(_mm_movemask_ps(__m128(flag << (31 - bit))));
#else
  return lanes_greater(convert<T>(Vector<std::int32_t, lanes<T>>(flag & 1U << bit)), Vector<T>{});
#endif
}

// The chosen lanes, moved to the front.
template <class V>
V to_front(unsigned chosen, V v) {
#if defined(__AVX512F__)
  if constexpr (length<V> == 16) return _mm512_mask_compress_ps(v, __mmask16(chosen), v);
  if constexpr (length<V> == 8) return _mm512_mask_compress_pd(v, __mmask8(chosen), v);
#elif defined(__AVX2__)
  const auto order = __m256i(load<Vector<std::uint32_t>>(front_orders<length<V>>.of[chosen]));
  return V(_mm256_permutevar8x32_ps(__m256(v), order));
#else
  Element<V> packed[length<V>] = {};
  for (std::size_t lane = 0, filled = 0; lane < length<V>; filled += chosen >> lane++ & 1) {
    packed[filled] = v[lane];
  }
  return load<V>(packed);
#endif
}

inline unsigned lanes_not_zero(Vector<std::uint32_t> words) {
#if defined(__AVX512F__)
  return _mm512_test_epi32_mask(__m512i(words), __m512i(words));
#elif defined(__AVX2__)
  return unsigned(_mm256_movemask_ps(__m256(words != 0)));
#else
  return lanes_greater(Vector<float>{}, convert<float>(words != 0));
#endif
}

// a[first], b[first], a[first + 1], b[first + 1], ...
template <std::size_t first, class V, std::size_t... K>
V interleave(V a, V b, std::index_sequence<K...> /*lanes*/) {
  return V{(K % 2 == 0 ? a[first + K / 2] : b[first + K / 2])...};
}

// Stores the chosen lanes of two vectors as pairs of words, and returns how many. It may overwrite
// as many pairs as there are lanes.
template <class Pair>
std::size_t store_pairs(Pair* to, unsigned chosen, Vector<std::uint32_t> first,
                        Vector<std::uint32_t> second) {
  using Words = Vector<std::uint32_t>;
  static_assert(sizeof(Pair) == 2 * sizeof(std::uint32_t));
#ifdef __AVX2__
  const auto a = Words(to_front(chosen, Vector<float>(first)));
  const auto b = Words(to_front(chosen, Vector<float>(second)));
  constexpr std::size_t half = length<Words> / 2;
  const Words lower = interleave<0>(a, b, std::make_index_sequence<2 * half>());
  const Words upper = interleave<half>(a, b, std::make_index_sequence<2 * half>());
  std::memcpy(to, &lower, sizeof lower);
  std::memcpy(to + half, &upper, sizeof upper);
  return static_cast<std::size_t>(__builtin_popcount(chosen));
#else
  std::size_t count = 0;
  for (std::size_t lane = 0; lane < length<Words>; count += chosen >> lane++ & 1)
    to[count] = {first[lane], second[lane]};
  return count;
#endif
}

// Copies to the front of `to` the elements of `from` whose flags have the given bit, for several
// arrays at once, and returns how many. Goes up to a vector past the end of each array, so the
// flags must be padded with zeros.
template <class T, std::size_t arrays>
std::size_t copy_flagged(const std::uint32_t* flags, unsigned bit, std::size_t count,
                         const T* const (&from)[arrays], T* const (&to)[arrays]) {
  std::size_t copied = 0;
#ifdef __AVX2__
  for (std::size_t k = 0; k < count; k += lanes<T>) {
    const unsigned chosen = lanes_flagged<T>(flags + k, bit);
    for (std::size_t a = 0; a < arrays; ++a)
      store(to[a] + copied, to_front(chosen, load<Vector<T>>(from[a] + k)));
    copied += static_cast<std::size_t>(__builtin_popcount(chosen));
  }
#else
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t a = 0; a < arrays; ++a) to[a][copied] = from[a][k];
    copied += flags[k] >> bit & 1;
  }
#endif
  return copied;
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
