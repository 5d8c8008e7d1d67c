// Vectors of the instruction set being compiled. Only *_kernel.cpp files include this.
//
// Arithmetic and comparisons are the compiler's own vector operators. Everything that depends on
// the instruction set lives in a namespace named after it, so the linker cannot mix the copies up.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "simd/isa.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

constexpr Isa this_isa = Isa::GALSIM_KERNEL_ISA;
constexpr std::size_t vector_bytes = this_isa == Isa::avx512 ? 64 : this_isa == Isa::avx2 ? 32 : 16;

// How many values of type T fill a register.
template <class T>
constexpr std::size_t lanes = vector_bytes / sizeof(T);

template <class T, std::size_t N>
struct VectorOf {
  typedef T Type __attribute__((vector_size(N * sizeof(T))));  // NOLINT(modernize-use-using)
};
template <class T, std::size_t N = lanes<T>>
using Vector = typename VectorOf<T, N>::Type;

template <class V>
using Element = std::decay_t<decltype(std::declval<V>()[0])>;
template <class V>
constexpr std::size_t length = sizeof(V) / sizeof(Element<V>);

template <class V>
V load(const Element<V>* from) {
  V v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

template <class V>
void store(Element<V>* to, V v) {
  std::memcpy(to, &v, sizeof v);
}

template <class V>
V broadcast(Element<V> value) {
  return value - V{};
}

template <class T, class V>
Vector<T, length<V>> convert(V v) {
  return __builtin_convertvector(v, Vector<T, length<V>>);
}

template <class V>
V maximum(V a, V b) {
  return a > b ? a : b;
}

template <class V>
V minimum(V a, V b) {
  return a < b ? a : b;
}

// 0, 1, 2, ...
template <class V>
V lane_numbers() {
  V v{};
  for (std::size_t lane = 0; lane < length<V>; ++lane) v[lane] = static_cast<Element<V>>(lane);
  return v;
}

// The lower half of the lanes plus the upper half.
template <class V, std::size_t... K>
auto fold_halves(V v, std::index_sequence<K...> /*half*/) {
  using Half = Vector<Element<V>, sizeof...(K)>;
  return Half{v[K]...} + Half{v[sizeof...(K) + K]...};
}

template <class V>
Element<V> sum_lanes(V v) {
  if constexpr (length<V> == 2) {
    return v[0] + v[1];
  } else {
    return sum_lanes(fold_halves(v, std::make_index_sequence<length<V> / 2>()));
  }
}

#ifndef GALSIM_UPPSALA_ONLY
template <class V>
Element<V> largest_lane(V v) {
  Element<V> largest = v[0];
  for (std::size_t lane = 1; lane < length<V>; ++lane) largest = std::max(largest, v[lane]);
  return largest;
}
#endif

// Keeps a product from being fused into the sums that use it.
template <class V>
V unfused(V product) {
#ifdef __x86_64__
  asm("" : "+v"(product));
#endif
  return product;
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
