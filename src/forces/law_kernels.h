// The force laws on vectors, written once for every precision and vector width.
//
// For a mass at squared distance r2, a law gives the factor that turns the offset to that mass into
// an acceleration, and the potential. G is applied afterwards. physics.h has the formulas.
// A law is made from one softening length, or from a vector with one for each lane.
#pragma once

#include "physics.h"
#include "simd/math.h"
#include "simd/select.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// mass * row_mass / bottom. The divider is slow, so two rows share one division: 1 / a = b / (a b).
template <class V, std::size_t N>
Pack<V, N> divide_in_twos(V mass, const Pack<V, N>& row_mass, const Pack<V, N>& bottom) {
  const auto shared = make_pack<N / 2>(
      [&](std::size_t k) { return mass / (bottom.row[2 * k] * bottom.row[2 * k + 1]); });
  return make_pack<N>(
      [&](std::size_t k) { return bottom.row[k ^ 1] * row_mass.row[k] * shared.row[k / 2]; });
}

template <class M>
struct SudParisLaw;

template <class M>
struct UppsalaLaw {
  using V = typename M::V;
  // factor() is too small by this factor, which is cheaper to mend once in the sum.
  static constexpr double gain = M::root_gain * M::root_gain * M::root_gain;

  explicit UppsalaLaw(double softening)
      : e(broadcast<V>(static_cast<Element<V>>(softening * M::root_gain))) {}
  explicit UppsalaLaw(V softening) : e(softening * Element<V>{M::root_gain}) {}

  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    if constexpr (sizeof(Element<V>) == 4 && this_isa == Isa::avx512) {
      // (r + e)^3 in a form that leaves one operation fewer to the multipliers, which bound
      // this kernel. The others are bound by registers and by the length of the chain.
      static_assert(M::root_gain == 1);
      return M::divide(mass, (M::scaled_root(r2) + 3 * e) * (r2 + 3 * e * e) - 8 * e * e * e);
    } else {
      return factor_at(mass, M::scaled_root(r2) + e);
    }
  }
  // root_gain (r + e)^3, as (r + 3 e) (r^2 + 3 e^2) - 8 e^3, which leaves more to the adders. Where
  // an estimate has only 12 bits, correcting it takes as long as the divider does, so each of the
  // two takes half of the rows.
  template <std::size_t N>
  Pack<V, N> softened_cube(const Pack<V, N>& r2) const {
    const V plain_e2 = e * e * (1 / (M::root_gain * M::root_gain));
    const auto r = make_pack<N>([&](std::size_t k) {
      return estimate_bits == 12 && k < N / 2 ? root(r2.row[k]) : M::scaled_root(r2.row[k]);
    });
    return (r + 3 * e) * (r2 + 3 * plain_e2) - 8 * e * plain_e2;
  }
  template <class Mass, class P>
  static P factor_at(const Mass& mass, const P& softened) {
    return M::divide(mass, softened * softened * softened);
  }
#ifndef GALSIM_UPPSALA_ONLY
  V potential(V mass, V r2) const {
    const V s = M::scaled_root(r2) + e;
    return -M::divide(mass * (s - e / 2), s * s) * Element<V>{M::root_gain};
  }
#endif

  V e;
};

// The factor for the force between a vector of masses and each row's. A law may have a quicker one.
template <class AnyLaw, class V, std::size_t N>
Pack<V, N> pair_factor(const AnyLaw& law, V mass, const Pack<V, N>& row_mass,
                       const Pack<V, N>& r2) {
  return law.factor(mass * row_mass, r2);
}

// The factors for pairs that each take the larger of their two softenings.
template <class AnyLaw, class Mass, class V, std::size_t N>
Pack<V, N> factor_by_softenings(const Mass& mass, V softening, const Pack<V, N>& row_softening,
                                const Pack<V, N>& r2) {
  return make_pack<N>([&](std::size_t k) {
    return AnyLaw(maximum(softening, row_softening.row[k])).factor(row_of(mass, k), r2.row[k]);
  });
}

// Added to every r2, so that coincident particles get a finite factor times a zero offset, with
// no test in the inner loop. Units (units.h) keep real distances far above it.
template <class Real>
constexpr Real least_r2 = sizeof(Real) == 4 ? Real{0x1p-66F} : Real{0x1p-124F};

template <class V, std::size_t N, std::size_t D, class Least = Element<V>>
Pack<V, N> squared_length(const Pack<V, N> (&offset)[D], Least least = least_r2<Element<V>>) {
  Pack<V, N> r2 = offset[0] * offset[0] + least;
  for (std::size_t axis = 1; axis < D; ++axis) r2 = offset[axis] * offset[axis] + r2;
  return r2;
}

template <class AnyLaw, class V, std::size_t N, std::size_t D>
Pack<V, N> factor_at_offset(const AnyLaw& law, V mass, const Pack<V, N> (&offset)[D],
                            Element<V> least) {
  return law.factor(mass, squared_length(offset, least));
}

#ifdef GALSIM_UPPSALA_ONLY
template <class M, class Use>
decltype(auto) with_any_law(Law /*law*/, double softening, const Use& use) {
  return use(UppsalaLaw<M>(softening));
}
#endif

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim

#ifndef GALSIM_UPPSALA_ONLY
#include "forces/other_law_kernels.h"
#endif
