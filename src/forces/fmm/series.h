// What the kernels of the expansions share: their orders, and loops over their terms.
#pragma once

#include <cstddef>
#include <type_traits>

#include "forces/fmm/terms.h"
#include "simd/vector.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

// Calls use(order), with the first order that this precision has from `least` on, as a constant.
template <class Real, class Use>
auto with_order(std::size_t least, const Use& use) {
  if constexpr (sizeof(Real) == 4) {
    if (least <= 2) return use(std::integral_constant<std::size_t, 2>());
    if (least == 3) return use(std::integral_constant<std::size_t, 3>());
    if (least == 5) return use(std::integral_constant<std::size_t, 5>());
  } else {
    if (least > 10) return use(std::integral_constant<std::size_t, 12>());
  }
  if (least <= 4) return use(std::integral_constant<std::size_t, 4>());
  if (least <= 6) return use(std::integral_constant<std::size_t, 6>());
  if (least <= 8) return use(std::integral_constant<std::size_t, 8>());
  return use(std::integral_constant<std::size_t, 10>());
}

// Unrolled, the tables of terms vanish and straight arithmetic is left. The sanitizers would take
// minutes to compile that.
template <class Body>
[[gnu::always_inline]] inline void unrolled(std::size_t begin, std::size_t end, const Body& body) {
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#pragma GCC unroll 512
#endif
  for (std::size_t k = begin; k < end; ++k) body(k);
}

// Beyond this order, unrolled code would not fit the instruction cache.
template <class Real>
constexpr std::size_t max_unrolled_order = sizeof(Real) == 4 ? 6 : 0;

// A loop over the terms of a series of this order.
template <class Real, std::size_t order, class Body>
[[gnu::always_inline]] inline void for_terms(std::size_t begin, std::size_t end, const Body& body) {
  if constexpr (order <= max_unrolled_order<Real>) {
    unrolled(begin, end, body);
  } else {
#pragma GCC unroll 1
    for (std::size_t k = begin; k < end; ++k) body(k);
  }
}

// first, first * ratio, first * ratio^2, ...
template <class V>
[[gnu::always_inline]] inline void powers(V first, V ratio, V* values, std::size_t count) {
  values[0] = first;
  unrolled(1, count, [&](std::size_t k) { values[k] = values[k - 1] * ratio; });
}

// over[k][axis] = u[axis] / k.
template <class V, std::size_t D, std::size_t count>
[[gnu::always_inline]] inline void fractions(const V (&u)[D], V (&over)[count][D]) {
  unrolled(1, count, [&](std::size_t k) {
    for (std::size_t axis = 0; axis < D; ++axis)
      over[k][axis] = u[axis] * (1 / static_cast<Element<V>>(k));
  });
}

// first * u^n / n! for each term n.
template <std::size_t D, std::size_t order, class V, std::size_t count>
[[gnu::always_inline]] inline void monomials(const V (&u)[D], V first, V (&values)[count]) {
  constexpr const Terms<D>& term = terms<D>;
  V over[order + 1][D];
  fractions(u, over);
  values[0] = first;
  for_terms<Element<V>, order>(1, count, [&](std::size_t n) {
    values[n] = values[term.lower[n]] * over[term.power[n][term.axis[n]]][term.axis[n]];
  });
}

// Divides a polynomial by x^2 + y^2 + z^2. The traceless terms are then the remainder, which is all
// of a cell's moments that a harmonic field feels. The others are the quotient.
template <std::size_t D, std::size_t order, class Real, std::size_t count>
[[gnu::always_inline]] inline void fold(Real (&values)[count]) {
  for_terms<Real, order>(0, D == 3 ? count : 0, [&](std::size_t back) {
    const std::size_t n = count - 1 - back;
    if (terms<D>.is_traceless(n)) return;
    values[terms<D>.traded[n][0]] -= values[n];
    values[terms<D>.traded[n][1]] -= values[n];
  });
}

// Undoes fold().
template <std::size_t D, std::size_t order, class V, std::size_t count>
[[gnu::always_inline]] inline void unfold(V (&values)[count]) {
  for_terms<Element<V>, order>(0, D == 3 ? count : 0, [&](std::size_t n) {
    if (terms<D>.is_traceless(n)) return;
    values[terms<D>.traded[n][0]] += values[n];
    values[terms<D>.traded[n][1]] += values[n];
  });
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
