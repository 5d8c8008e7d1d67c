#include "forces/fmm/m2l_kernel.h"

#include "forces/fmm/expansion_kernel.h"
#include "forces/fmm/radial.h"
#include "forces/fmm/series.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
namespace {

// The terms that a translation works on: all of them, or for a harmonic field the traceless ones
// (Applequist 1989, J. Phys. A 22, 4303). That makes it O(order^4) in place of O(order^6).
template <std::size_t D, std::size_t order, bool is_harmonic>
struct Basis {
  static constexpr std::size_t below(std::size_t degree) {
    return is_harmonic ? degree * degree : terms_below<D>(degree);
  }
  // Derivatives lie on a grid, so that the place of a product is the sum of its factors' places.
  static constexpr std::size_t layers = D == 2 ? 1 : is_harmonic ? 3 : order + 1;
  static constexpr std::size_t places = (order + 1) * layers * (order + 1);
  static constexpr std::size_t place_of(std::size_t x, std::size_t y, std::size_t z) {
    return ((x + y + z) * layers + z) * (order + 1) + y;
  }

  constexpr Basis() {
    std::size_t count = 0;
    for (std::size_t n = 0; n < terms_below<D>(order + 1); ++n) {
      if (is_harmonic && !terms<D>.is_traceless(n)) continue;
      const auto& power = terms<D>.power[n];
      term[count] = static_cast<std::uint16_t>(n);
      degree[count] = terms<D>.degree[n];
      place[count++] = static_cast<std::uint16_t>(place_of(power[0], power[1], power[2]));
    }
  }

  std::uint16_t term[below(order + 1)] = {}, place[below(order + 1)] = {};
  std::uint8_t degree[below(order + 1)] = {};
};

// A vector of source cells, seen from the target. t is the inverse of their softened distance.
template <std::size_t D, class Real>
struct Sources {
  using V = Vector<Real>;
  static constexpr std::size_t chunk = length<Chunk<Real, Family<D>::size>>;
  // An estimated root might have only the range of a float, which double is here to exceed.
  static constexpr Precision precision = sizeof(Real) == 4 ? Precision::single : Precision::exact;

  static Radial<V> law_at(const FarList<D, Real>& list, std::size_t first,
                          const Softening<Real, V>& common, Law kind) {
    return Radial<V>(list.has_softenings ? common.by_lane(kind, load<V>(&list.softening[first]))
                                         : common);
  }

  // Fills in t for the whole list. In a loop of its own, the roots of many vectors overlap.
  static void measure(FarList<D, Real>& list, const Softening<Real, V>& common, Law kind,
                      bool is_exact) {
    const std::size_t count = list.chunks * chunk;
    Real* const t = list.t.reserve(count);
    for (std::size_t first = 0; first < count; first += length<V>) {
      V r2 = {};
      for (const Buffer<Real>& axis : list.offset)
        r2 += load<V>(&axis[first]) * load<V>(&axis[first]);
      const V s2 = law_at(list, first, common, kind).s2(r2);
      store(t + first, is_exact ? 1 / root(s2) : Math<precision>::inverse_root(s2));
    }
  }

  Sources(const FarList<D, Real>& list, std::size_t first, const Softening<Real, V>& common,
          Law kind)
      : law(law_at(list, first, common, kind)),
        multipoles(&list.multipoles[first / chunk]),
        t(load<V>(&list.t[first])),
        mass_t(load<V>(&list.mass[first]) * t),
        radius_t(load<V>(&list.radius[first]) * t) {
    for (std::size_t axis = 0; axis < D; ++axis)
      direction[axis] = load<V>(&list.offset[axis][first]) * t;
  }

  V row(std::size_t number) const {
    return load_chunks<V, chunk>(multipoles, number * Family<D>::size);
  }

  Radial<V> law;
  const Real* const* multipoles;
  V t, mass_t, radius_t, direction[D];
};

// What the terms of a translation are made of, for one vector of sources.
template <std::size_t D, class Real, std::size_t order, bool is_harmonic>
struct Factors {
  using V = Vector<Real>;
  using Grid = Basis<D, order, is_harmonic>;
  static constexpr Grid basis{};
  // The dipole is 0, and a moment of the full order would reach the potential alone.
  static constexpr std::size_t first_moment = D + 1, moments = Grid::below(order);

  [[gnu::always_inline]] void fill(const Sources<D, Real>& sources, Real radius) {
    differentiate(sources);
    load_moments(sources);
    scale[0] = sources.mass_t;
    powers(sources.mass_t * sources.t, radius * sources.t, scale + 1, order);
  }
  // For high orders, whose factors never stay in registers. M2L and M2P share this copy.
  [[gnu::noinline, gnu::flatten]] void fill_apart(const Sources<D, Real>& sources, Real radius) {
    fill(sources, radius);
  }

  V derivative[Grid::places], moment[moments];
  V scale[order + 1];  // of the local terms of each degree

 private:
  // The derivatives of g, each over t^(degree + 1). Differentiating G[k] along an axis gives
  // G[k + 1] times that coordinate, so the derivatives of G[k] follow from the lower ones of
  // G[k + 1], and can replace them in place (McMurchie and Davidson 1978, J. Comput. Phys. 26,
  // 218).
  [[gnu::always_inline]] void differentiate(const Sources<D, Real>& sources) {
    V radial[order + 1];
    is_harmonic ? Radial<V>::newtons(radial) : sources.law.derivatives(sources.t, radial);
    derivative[0] = radial[order];
    differentiate_from<1>(sources.direction, radial);
    if constexpr (is_harmonic) {
      unrolled(0, terms_below<2>(order - 1), [&](std::size_t n) {
        const std::size_t x = terms<2>.power[n][0], y = terms<2>.power[n][1];
        derivative[Grid::place_of(x, y, 2)] =
            -derivative[Grid::place_of(x + 2, y, 0)] - derivative[Grid::place_of(x, y + 2, 0)];
      });
    }
  }

  template <std::size_t degree>
  [[gnu::always_inline]] void differentiate_from(const V (&direction)[D], const V* radial) {
    // A harmonic field needs z only once, at the last step.
    constexpr std::size_t axes = is_harmonic ? 2 : D, count = terms_below<axes>(degree + 1);
    constexpr const Terms<axes>& term = terms<axes>;
    const auto at = [this](std::size_t n, std::size_t more_z = 0) -> V& {
      const auto& power = terms<axes>.power[n];
      return derivative[Grid::place_of(power[0], power[1], power[2] + more_z)];
    };
    if constexpr (is_harmonic && degree == order) {
      unrolled(0, terms_below<2>(order), [&](std::size_t n) { at(n, 1) = direction[2] * at(n); });
    }
    unrolled(1, count, [&](std::size_t back) {
      const std::size_t n = count - back, lower = term.lower[n];
      const std::size_t repeats = term.power[lower][term.axis[n]];
      at(n) = direction[term.axis[n]] * at(lower);
      if (repeats > 0) at(n) += static_cast<Real>(repeats) * at(term.lower[lower]);
    });
    derivative[0] = radial[order - degree];
    if constexpr (degree < order) differentiate_from<degree + 1>(direction, radial);
  }

  [[gnu::always_inline]] void load_moments(const Sources<D, Real>& sources) {
    V size[order];
    powers(broadcast<V>(1), sources.radius_t, size, order);
    unrolled(first_moment, moments, [&](std::size_t k) {
      const std::size_t row = is_harmonic ? Multipoles<D, Real>::quadrupole + k - first_moment
                                          : Multipoles<D, Real>::row_of_term(order, k);
      moment[k] = sources.row(row) * size[basis.degree[k]];
    });
    if constexpr (!is_harmonic) unfold<D, order>(moment);
  }
};

// Sums the terms below degree `degrees` of the local expansions of some vectors of sources.
template <std::size_t D, class Real, std::size_t order, bool is_harmonic, std::size_t degrees>
class Translation {
 public:
  [[gnu::always_inline]] Translation() {
    for_terms<Real, order>(0, wanted, [&](std::size_t k) { sums_[k] = V{}; });
  }

  [[gnu::always_inline]] void add(const Sources<D, Real>& sources, Real radius, bool potentials) {
    Parts factors;
    if constexpr (order <= max_unrolled_order<Real>) {
      factors.fill(sources, radius);
    } else {
      factors.fill_apart(sources, radius);
    }
    if constexpr (order <= max_unrolled_order<Real>) {
      if (potentials) contract<0, 1>(factors);
      contract<1, 1 + D>(factors);
    } else {
      contract<0, 1 + D>(factors);  // this loop waits on its sums, so one more costs nothing
    }
    contract_from<1 + D>(factors);
  }

  [[gnu::always_inline]] void add_to(Local<Real> local) const {
    Real values[terms_below<D>(degrees)];
    for_terms<Real, order>(0, wanted,
                           [&](std::size_t k) { values[basis.term[k]] = sum_lanes(sums_[k]); });
    for_terms<Real, order>(0, terms_below<D>(degrees), [&](std::size_t n) {
      if (is_harmonic && !terms<D>.is_traceless(n))
        values[n] = -values[terms<D>.traded[n][0]] - values[terms<D>.traded[n][1]];
      local.terms[n * Family<D>::size] += values[n];
    });
  }

 private:
  using V = Vector<Real>;
  using Grid = Basis<D, order, is_harmonic>;
  static constexpr Grid basis{};
  using Parts = Factors<D, Real, order, is_harmonic>;
  static constexpr std::size_t wanted = Grid::below(degrees);
  static constexpr std::size_t first_moment = Parts::first_moment, moments = Parts::moments;

  // Terms [begin, end), which take the same moments.
  template <std::size_t begin, std::size_t end>
  [[gnu::always_inline]] void contract(const Parts& factors) {
    constexpr std::size_t last = std::min(moments, Grid::below(order + 1 - basis.degree[end - 1]));
    constexpr bool monopole_last = rounds_carefully(order) && last > first_moment;
    V sum[end - begin];
    unrolled(begin, end, [&](std::size_t k) {
      sum[k - begin] = monopole_last ? V{} : factors.derivative[basis.place[k]];
    });
    const auto add_moment = [&](std::size_t step, V* to) {
      const std::size_t m = last - 1 - step;
      const V *shifted = factors.derivative + basis.place[m], moment = factors.moment[m];
      unrolled(begin, end,
               [&](std::size_t k) { to[k - begin] += moment * shifted[basis.place[k]]; });
    };
    constexpr std::size_t steps = std::max(last, first_moment) - first_moment;
    if constexpr (end - begin <= 5 && steps >= 8) {
      // So few sums would each wait on its last addition. Every other moment goes to a second set.
      V other[end - begin] = {};
      for_terms<Real, order>(0, steps / 2, [&](std::size_t pair) {
        add_moment(2 * pair, sum);
        add_moment(2 * pair + 1, other);
      });
      if (steps % 2 == 1) add_moment(steps - 1, sum);
      unrolled(0, end - begin, [&](std::size_t k) { sum[k] += other[k]; });
    } else {
      for_terms<Real, order>(0, steps, [&](std::size_t step) { add_moment(step, sum); });
    }
    unrolled(begin, end, [&](std::size_t k) {
      if (monopole_last) sum[k - begin] += factors.derivative[basis.place[k]];
      sums_[k] += sum[k - begin] * factors.scale[basis.degree[k]];
    });
  }

  // Each degree in even blocks, of as many terms as there are registers for.
  template <std::size_t begin>
  [[gnu::always_inline]] void contract_from(const Parts& factors) {
    if constexpr (begin < wanted) {
      constexpr std::size_t registers = 13, left = Grid::below(basis.degree[begin] + 1) - begin;
      constexpr std::size_t end = begin + divide_up(left, divide_up(left, registers));
      contract<begin, end>(factors);
      contract_from<end>(factors);
    }
  }

  V sums_[wanted];
};

// Whether the sources' field is as good as harmonic. If so, adds the error of that to `neglected`.
template <std::size_t D, class Real>
bool are_harmonic(const Sources<D, Real>& sources, Real radius, Negligible<Real> negligible,
                  Vector<Real>& neglected) {
  using V = Vector<Real>;
  const V t = sources.t;
  if (sources.law.law == Law::uppsala) return false;
  if (sources.law.law == Law::spline) return lanes_greater(sources.law.support * t, V{} + 1) == 0;
  // The Laplacian acts as a density that is spread over the target, or over the source.
  const V monopole = maximum(sources.mass_t, -sources.mass_t) * t;
  const V error = 2 * monopole * sources.law.anharmonicity(t) * (radius * t + sources.radius_t);
  const V limit = minimum(negligible.in_potential * t, V{} + negligible.in_acceleration);
  if (lanes_greater(error, negligible.share * monopole + limit) != 0) return false;
  neglected += error;
  return true;
}

template <std::size_t D, class Real, std::size_t order, std::size_t degrees>
[[gnu::flatten]] Real m2l(FarList<D, Real>& list, const Physics& physics, bool potentials,
                          Negligible<Real> negligible, Local<Real> local) {
  using V = Vector<Real>;
  constexpr bool has_traces = may_be_traceless<D>(order);
  const Softening<Real, V> common(physics.law, physics.softening);
  const auto count = static_cast<std::uint32_t>(list.chunks * Sources<D, Real>::chunk);
  Sources<D, Real>::measure(list, common, physics.law, rounds_carefully(order));

  // The harmonic vectors are listed from the front, and the others from the back.
  const std::size_t vectors = count / length<V>;
  std::uint32_t* const firsts = list.by_kind.reserve(vectors);
  std::size_t harmonics = 0, others = vectors;
  const bool is_unsoftened = physics.softening == 0 && !list.has_softenings;
  V neglected = {};
  for (std::uint32_t first = 0; first < count; first += length<V>) {
    const bool is_harmonic =
        has_traces && (is_unsoftened || are_harmonic<D, Real>({list, first, common, physics.law},
                                                              local.radius, negligible, neglected));
    firsts[is_harmonic ? harmonics++ : --others] = first;
  }
  const auto translate = [&](auto is_harmonic, std::size_t begin, std::size_t end) {
    if (begin == end) return;
    Translation<D, Real, order, is_harmonic, degrees> translation;
    for (std::size_t k = begin; k < end; ++k)
      translation.add({list, firsts[k], common, physics.law}, local.radius, potentials);
    translation.add_to(local);
  };
  if constexpr (has_traces) translate(std::true_type(), 0, harmonics);
  translate(std::false_type(), others, vectors);
  return sum_lanes(neglected);
}

}  // namespace

template <Isa isa, std::size_t D, class Real>
M2l<D, Real> m2l_of_order(std::size_t order, bool at_a_point) {
  return with_order<Real>(order, [at_a_point](auto fixed) -> M2l<D, Real> {
    return at_a_point ? m2l<D, Real, fixed, 2> : m2l<D, Real, fixed, fixed + 1>;
  });
}

template M2l<2, float> m2l_of_order<this_isa, 2, float>(std::size_t, bool);
template M2l<3, float> m2l_of_order<this_isa, 3, float>(std::size_t, bool);
template M2l<2, double> m2l_of_order<this_isa, 2, double>(std::size_t, bool);
template M2l<3, double> m2l_of_order<this_isa, 3, double>(std::size_t, bool);

}  // namespace galsim::fmm
