// The force laws other than Uppsala's, in the form that law_kernels.h describes.
#pragma once

#include "forces/law_kernels.h"
#include "forces/laws.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

template <class M>
struct PlummerLaw {
  using V = typename M::V;
  static constexpr double gain = M::cube_gain;

  explicit PlummerLaw(double softening)
      : e2(broadcast<V>(Softening<Element<V>>(Law::plummer, softening).added_to_r2)) {}
  explicit PlummerLaw(V softening) : e2(softening * softening) {}

  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    return M::scaled_over_root_cubed(mass, r2 + e2);
  }
  V potential(V mass, V r2) const { return -mass * M::inverse_root(r2 + e2); }

  V e2;
};

template <class M>
struct SplineLaw {
  using V = typename M::V;
  using Real = Element<V>;
  static constexpr double gain = 1;

  explicit SplineLaw(double softening) : SplineLaw(broadcast<V>(static_cast<Real>(softening))) {}
  explicit SplineLaw(V softening) : h(softening * Spline<Real>::support), per_h(1 / h) {}

  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    V nearest2 = row_of(r2, 0);
    for (std::size_t k = 1; k < rows_in<P>; ++k) nearest2 = minimum(nearest2, row_of(r2, k));
    if (lanes_greater(h * h, nearest2) == 0)
      return M::over_root_cubed(mass, r2);  // as most pairs are
    const P y = M::inverse_root(r2);
    if constexpr (rows_in<P> == 0) {
      return softened(mass, r2, y);
    } else {
      return make_pack<rows_in<P>>(
          [&](std::size_t k) { return softened(row_of(mass, k), r2.row[k], y.row[k]); });
    }
  }
  V potential(V mass, V r2) const {
    const V y = M::inverse_root(r2);
    if (lanes_greater(h * h, r2) == 0) return -mass * y;
    const V u = r2 * y * per_h, v = maximum(1 - u, V{}), u2 = u * u;
    const V core = Real(2.8) + u2 * (u2 * (Real(9.6) - Real(6.4) * u) - Real(16.0 / 3));
    const V outer = 1 - (v * v) * (v * v) * v * (Real(3.2) - Real(32.0 / 15) * v);
    return -mass * (u < Real{0.5} ? core * per_h : outer * y);
  }

  // y is 1 / r.
  V softened(V mass, V r2, V y) const {
    const V u = r2 * y * per_h;
    const auto in_core = u < Real{0.5};
    const V shape =
        in_core ? Spline<Real>::core_factor(u) : Spline<Real>::mass_within(maximum(1 - u, V{}));
    const V per_length = in_core ? per_h : y;
    return mass * per_length * (per_length * per_length) * shape;
  }

  V h, per_h;
};

// Plummer's softening costs nothing if the sum of the squares starts from it.
template <class M, class V, std::size_t N, std::size_t D>
Pack<V, N> factor_at_offset(const PlummerLaw<M>& law, V mass, const Pack<V, N> (&offset)[D],
                            Element<V> least) {
  const Pack<V, N> s2 = squared_length(offset, law.e2 + least);
  if constexpr (this_isa == Isa::avx512) return M::scaled_over_root_cubed(mass, s2);
  // Row by row takes fewer registers.
  return each_row(s2, [&](V row) { return M::scaled_over_root_cubed(mass, row); });
}

// The other laws are those of their courses' programs, and are for double precision alone.

template <class M>
struct AustinLaw {
  using V = typename M::V;
  static constexpr double gain = 1;

  explicit AustinLaw(double softening) : AustinLaw(broadcast<V>(softening)) {}
  explicit AustinLaw(V softening) : e2(softening * softening) {}

  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    const P y = M::inverse_root(each_row(r2, [this](V v) { return maximum(v, e2); }));
    return mass * y * (y * y);
  }
  V potential(V mass, V r2) const {
    const V s2 = maximum(r2, e2);
    return -mass * M::inverse_root(s2) * (1.5 - 0.5 * r2 / s2);
  }

  V e2;
};

template <class M>
struct GatechLaw {
  using V = typename M::V;
  static constexpr double gain = 1;

  explicit GatechLaw(double softening) : GatechLaw(broadcast<V>(softening)) {}
  explicit GatechLaw(V softening) : e(softening) {}

  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    return mass * M::inverse_root(r2) / (r2 + e * e);
  }
  V potential(V mass, V r2) const {
    const V r = root(r2);
    for (std::size_t k = 0; k < length<V>; ++k)
      mass[k] *= e[k] > 0 ? std::atan2(e[k], r[k]) / e[k] : 1 / r[k];
    return -mass;
  }

  V e;
};

template <class M>
struct SudParisLaw {
  using V = typename M::V;
  static constexpr double gain = 1;

  explicit SudParisLaw(double softening) : SudParisLaw(broadcast<V>(softening)) {}
  explicit SudParisLaw(V softening) : e2(softening * softening) {}

  template <class P>
  P floored(const P& r2) const {
    return each_row(r2, [this](V v) { return maximum(v, e2); });
  }
  template <class Mass, class P>
  P factor(const Mass& mass, const P& r2) const {
    return mass / floored(r2);
  }
  template <std::size_t N>
  friend Pack<V, N> pair_factor(const SudParisLaw& law, V mass, const Pack<V, N>& row_mass,
                                const Pack<V, N>& r2) {
    return divide_in_twos(mass, row_mass, law.floored(r2));
  }
  V potential(V mass, V r2) const {
    const V ratio = r2 / e2;
    for (std::size_t k = 0; k < length<V>; ++k) {
      mass[k] *= 0.5 * (ratio[k] < 1 ? ratio[k] - 1 : std::log(ratio[k]));
    }
    return mass;
  }

  V e2;
};

// Calls use(law) with the law's own type, for a law that suits every method.
template <class M, class Use>
decltype(auto) with_law(Law law, double softening, const Use& use) {
  if (law == Law::uppsala) return use(UppsalaLaw<M>(softening));
  if (law == Law::spline) return use(SplineLaw<M>(softening));
  return use(PlummerLaw<M>(softening));
}

// The same for any law, if M is in double.
template <class M, class Use>
decltype(auto) with_any_law(Law law, double softening, const Use& use) {
  if constexpr (sizeof(typename M::Real) == 8) {
    if (law == Law::austin) return use(AustinLaw<M>(softening));
    if (law == Law::gatech) return use(GatechLaw<M>(softening));
    if (law == Law::sudparis) return use(SudParisLaw<M>(softening));
  }
  return with_law<M>(law, softening, use);
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
