#include "forces/fmm/m2l_kernel.h"

#include <limits>

#include "forces/fmm/packed_sources.h"
#include "forces/fmm/series.h"
#include "simd/unrolled.h"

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

// Which field a translation is of. A slightly softened field is Newton's, which is harmonic, plus a
// remainder so small that a series of lower order will do for it.
enum class Part { whole, harmonic, remainder };
constexpr std::size_t order_of(Part part, std::size_t order) {
  return part == Part::remainder ? order - 4 : order;
}
template <std::size_t D>
constexpr bool may_have_remainder(std::size_t order) {
  return D == 3 && order >= 8;
}

// What follows from a packed vector's distances.
template <std::size_t D, class Real>
struct Sources {
  using V = Vector<Real>;

  Sources(const PackedSources<D, Real>& its_cells, Law kind)
      : cells(its_cells),
        law(cells.law(kind)),
        t(cells.t),
        mass_t(cells.mass * t),
        radius_t(cells.radius * t) {
    for (std::size_t axis = 0; axis < D; ++axis) direction[axis] = cells.offset[axis] * t;
  }

  const PackedSources<D, Real>& cells;
  Radial<V> law;
  V t, mass_t, radius_t, direction[D];
};

// What the terms of a translation are made of, for one vector of sources.
template <std::size_t D, class Real, std::size_t stored_order, Part part>
struct Factors {
  using V = Vector<Real>;
  static constexpr std::size_t order = order_of(part, stored_order);
  static constexpr bool is_harmonic = part == Part::harmonic;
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

  V derivative[Grid::places], moment[moments];
  V scale[order + 1];  // of the local terms of each degree

 private:
  // The derivatives of g, each over t^(degree + 1). Differentiating G[k] along an axis gives
  // G[k + 1] times that coordinate, so the derivatives of G[k] follow from the lower ones of
  // G[k + 1], and can replace them in place (McMurchie and Davidson 1978, J. Comput. Phys. 26,
  // 218).
  [[gnu::always_inline]] void differentiate(const Sources<D, Real>& sources) {
    V radial[order + 1];
    if constexpr (part == Part::whole) sources.law.derivatives(sources.t, radial);
    if constexpr (part == Part::harmonic) Radial<V>::newtons(radial);
    if constexpr (part == Part::remainder) sources.law.plummers_less_newtons(sources.t, radial);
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
                                          : Multipoles<D, Real>::row_of_term(stored_order, k);
      moment[k] = sources.cells.row(row) * size[basis.degree[k]];
    });
    if constexpr (!is_harmonic) unfold<D, order>(moment);
  }
};

// Sums the local expansions of some vectors of sources.
template <std::size_t D, class Real, std::size_t stored_order, Part part>
class Translation {
  using Parts = Factors<D, Real, stored_order, part>;
  static constexpr std::size_t order = Parts::order, degrees = order + 1;
  static constexpr bool is_harmonic = Parts::is_harmonic;

 public:
  [[gnu::always_inline]] Translation() {
    for_terms<Real, order>(0, padded, [&](std::size_t k) { sums_[k] = V{}; });
  }

  [[gnu::always_inline]] void add(const Sources<D, Real>& sources, Real radius, bool potentials) {
    Parts factors;
    factors.fill(sources, radius);
    if constexpr (order <= max_unrolled_order<Real>) {
      if (potentials) contract<0, 1>(factors);
      contract<1, 1 + D>(factors);
    } else {
      contract<0, 1 + D>(factors);  // this loop waits on its sums, so one more costs nothing
    }
    contract_from<1 + D>(factors);
  }

  [[gnu::always_inline]] void add_to(Local<Real> local) const {
    Real totals[padded], values[terms_below<D>(degrees)];
    for (std::size_t k = 0; k < padded; k += length<V>) store(totals + k, sum_each(sums_ + k));
    for_terms<Real, order>(0, wanted, [&](std::size_t k) { values[basis.term[k]] = totals[k]; });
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

  static constexpr std::size_t padded = round_up(wanted, length<V>);
  V sums_[padded];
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
  const V error = 2 * monopole * sources.law.anharmonicity(t) *
                  (negligible.is_of_tides ? t : radius * t + sources.radius_t);
  const V limit = minimum(negligible.in_potential * t, V{} + negligible.in_acceleration);
  if (lanes_greater(error, negligible.share * monopole + limit) != 0) return false;
  neglected += error;
  return true;
}

// Whether a series of this order will do for what Plummer's softening changes in the sources'
// field. If so, adds the square of its error, as a share of the limit, to `squares`. The estimate
// is that of opening.h, for a potential that falls as 1 / r^3.
template <std::size_t order, std::size_t D, class Real>
bool have_slight_remainder(const Sources<D, Real>& sources, Real radius,
                           Negligible<Real> negligible, Vector<Real>& squares) {
  using V = Vector<Real>;
  using Tree = Multipoles<D, Real>;
  const V t = sources.t, x = sources.law.added_to_r2 * t * t,
          flat = sources.cells.row(Tree::anisotropy);
  const V target_ratio = radius * t, ratio = target_ratio + sources.radius_t;
  V of_target = target_ratio, of_both = ratio;
  unrolled(1, order, [&](std::size_t) { of_target *= target_ratio, of_both *= ratio; });
  const V shape = minimum(1 + 30 * flat * flat, V{} + 30);
  const V error =
      maximum(sources.mass_t, -sources.mass_t) * t * x * (30 * of_target + shape * of_both);
  const V limit = minimum(negligible.in_potential * t, V{} + negligible.in_acceleration);
  // Unlike the neglect of a Laplacian, these errors have no one sign, and so may be larger.
  constexpr Real allowance = 16;
  if (lanes_greater(error, allowance * limit) != 0 || lanes_greater(x, V{} + Real(0.01)) != 0)
    return false;
  const V share = error * (1 / negligible.in_acceleration);
  squares += share * share;
  return true;
}

// Adds the field of the vectors with these numbers.
template <std::size_t order, Part part, std::size_t D, class Real>
[[gnu::flatten, gnu::noinline]] void translate(const PackedSources<D, Real>* packed,
                                               const std::uint32_t* numbers, std::size_t count,
                                               Law law, bool potentials, Local<Real> local) {
  if (count == 0) return;
  Translation<D, Real, order, part> translation;
  for (std::size_t k = 0; k < count; ++k)
    translation.add({packed[numbers[k]], law}, local.radius, potentials);
  translation.add_to(local);
}

template <std::size_t D, class Real>
[[gnu::flatten, gnu::noinline]] std::size_t pack_and_measure(FarList<D, Real>& list,
                                                             const Physics& physics, Law law,
                                                             bool is_exact) {
  // An estimated root might have only the range of a float, which double is here to exceed.
  using Quick = Math<sizeof(Real) == 4 ? Precision::single : Precision::exact>;
  const std::size_t vectors = pack(list, static_cast<Real>(physics.softening));
  // In a loop of their own, the roots of many vectors overlap.
  for (std::size_t k = 0; k < vectors; ++k) {
    auto& sources = static_cast<PackedSources<D, Real>*>(list.packed.data())[k];
    const Vector<Real> s2 = sources.law(law).s2(sources.squared_distance());
    sources.t = is_exact ? 1 / root(s2) : Quick::inverse_root(s2);
  }
  return vectors;
}

template <std::size_t D, class Real, std::size_t order>
[[gnu::flatten]] Real m2l(FarList<D, Real>& list, const Physics& physics, bool potentials,
                          Negligible<Real> negligible, Local<Real> local) {
  using V = Vector<Real>;
  const bool is_unsoftened = physics.softening == 0 && !list.has_softenings;
  const Law law = is_unsoftened ? Law::plummer : physics.law;
  const std::size_t vectors = pack_and_measure(list, physics, law, rounds_carefully(order));
  auto* const packed = static_cast<PackedSources<D, Real>*>(list.packed.data());

  std::uint32_t* const whole = list.by_kind.reserve(3 * vectors);
  std::uint32_t *const harmonic = whole + vectors, *const remainder = harmonic + vectors;
  std::size_t wholes = 0, harmonics = 0, remainders = 0;
  const bool may_be_slight = may_have_remainder<D>(order) && law == Law::plummer &&
                             !negligible.is_of_tides &&
                             negligible.in_acceleration > std::numeric_limits<Real>::min();
  constexpr std::size_t lower_order =
      may_have_remainder<D>(order) ? order_of(Part::remainder, order) : order;
  V neglected = {}, squares = {};
  for (std::uint32_t k = 0; k < vectors; ++k) {
    const Sources<D, Real> sources(packed[k], law);
    if (may_be_traceless<D>(order) &&
        (is_unsoftened || are_harmonic(sources, local.radius, negligible, neglected))) {
      harmonic[harmonics++] = k;
    } else if (may_be_slight &&
               have_slight_remainder<lower_order>(sources, local.radius, negligible, squares)) {
      harmonic[harmonics++] = remainder[remainders++] = k;
      packed[k].t = 1 / root(packed[k].squared_distance());
    } else {
      whole[wholes++] = k;
    }
  }
  // At a low order, a second translation has more overhead than a few harmonic vectors save.
  if (order <= max_unrolled_order<Real> && wholes > 0 && harmonics < 6) {
    for (neglected = V{}; harmonics > 0;) whole[wholes++] = harmonic[--harmonics];
  }
  if constexpr (may_have_remainder<D>(order))
    translate<order, Part::remainder>(packed, remainder, remainders, law, potentials, local);
  if constexpr (may_be_traceless<D>(order))
    translate<order, Part::harmonic>(packed, harmonic, harmonics, law, potentials, local);
  translate<order, Part::whole>(packed, whole, wholes, law, potentials, local);
  // ErrorTally weighs this result by a quarter, so the remainders count at half their root sum of
  // squares.
  return sum_lanes(neglected) +
         (remainders > 0 ? 2 * std::sqrt(sum_lanes(squares)) * negligible.in_acceleration : 0);
}

}  // namespace

template <Isa isa, std::size_t D, class Real>
M2l<D, Real> m2l_of_order(std::size_t order) {
  return with_order<Real>(order, [](auto fixed) -> M2l<D, Real> { return m2l<D, Real, fixed>; });
}

template M2l<2, float> m2l_of_order<this_isa, 2, float>(std::size_t);
template M2l<3, float> m2l_of_order<this_isa, 3, float>(std::size_t);
template M2l<2, double> m2l_of_order<this_isa, 2, double>(std::size_t);
template M2l<3, double> m2l_of_order<this_isa, 3, double>(std::size_t);

}  // namespace galsim::fmm
