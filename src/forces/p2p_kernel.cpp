#include "forces/p2p_kernel.h"

#include "forces/law_kernels.h"

namespace galsim {
namespace {

// Each level adds to the one before it, and to the inner loop.
enum class Extras { none, coincident, potentials };

// What a list has besides positions and masses.
enum Columns : unsigned { plain = 0, softenings = 1, remainders = 2 };

// From each target to the vector of masses that starts at j.
template <std::size_t rows, unsigned columns, std::size_t D, class Real>
auto offsets_to(const MassList<D, Real>& list, std::size_t j, const Target<D, Real>* targets,
                std::size_t axis) {
  using V = Vector<Real>;
  const auto position = [&](std::size_t row) { return targets[row].position[axis]; };
  const auto offsets = load<V>(&list.position[axis][j]) - make_pack<rows>(position);
  if constexpr ((columns & remainders) == 0) {
    return offsets;
  } else {
    const auto remainder = [&](std::size_t row) { return targets[row].remainder[axis]; };
    return offsets + (load<V>(&list.remainder[axis][j]) - make_pack<rows>(remainder));
  }
}

template <class V, std::size_t rows, std::size_t D, class Real>
void store_accelerations(const Pack<V, rows> (&sums)[D], Real gain, Target<D, Real>* targets) {
#pragma GCC unroll 4
  for (std::size_t row = 0; row < rows; ++row) {
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < D; ++axis)
      targets[row].acceleration[axis] = sum_lanes(sums[axis].row[row]) * gain;
  }
}

template <class V, std::size_t rows>
V sum_of_rows(const Pack<V, rows>& pack) {
  V sum = unfused(pack.row[0]);
  for (std::size_t row = 1; row < rows; ++row) sum += unfused(pack.row[row]);
  return sum;
}

// The rows share one sum, which leaves the registers to the accelerations.
template <std::size_t rows, Extras extras, std::size_t D>
void store_tidal_sum(Vector<float> sum, float own_tides, Target<D, float>* targets) {
  float tides = sum_lanes(sum);
  for (std::size_t row = 0; extras == Extras::none && row < rows; ++row)
    tides -= targets[row].own_mass * own_tides;
  for (std::size_t row = 0; row < rows; ++row) targets[row].tidal_sum = std::abs(tides);
}

#ifndef GALSIM_UPPSALA_ONLY
// Masses at the target's own place are set aside, because the target may be one of them, and
// because without softening they exert nothing. This adds those that count.
template <class Law, class V, std::size_t D>
void finish_potential(const Law& law, V sum, Element<V> set_aside, Element<V> r2,
                      Target<D, Element<V>>& target) {
  target.potential = sum_lanes(sum);
  if (set_aside != 0)
    target.potential += law.potential(broadcast<V>(set_aside), broadcast<V>(r2))[0];
}
#endif

template <class V, std::size_t rows, std::size_t D>
struct Sums {
  void add(const Sums& other) {
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < D; ++axis)
      acceleration[axis] = acceleration[axis] + other.acceleration[axis];
    tides += other.tides;
    coincident += other.coincident;
    potential += other.potential;
    coincident_mass += other.coincident_mass;
  }

  Pack<V, rows> acceleration[D] = {};
  V tides = {}, coincident = {}, potential = {}, coincident_mass = {};
};

// Several targets at once share each load from the list, and hide each other's latency.
template <std::size_t rows, Extras extras, unsigned columns, class Law, std::size_t D, class Real>
[[gnu::flatten]] std::size_t p2p_rows(const Law& law, [[maybe_unused]] const P2pSettings& settings,
                                      const MassList<D, Real>& list, Target<D, Real>* targets,
                                      [[maybe_unused]] Real own_tides) {
  using V = Vector<Real>;
  using Rows = Pack<V, rows>;
  constexpr bool is_float = sizeof(Real) == 4, has_softenings = (columns & softenings) != 0;
  constexpr Real least =
      (columns & remainders) != 0 ? Real{least_offset * least_offset} : least_r2<Real>;
  const Rows own_softening = make_pack<rows>(
      [&](std::size_t row) { return has_softenings ? broadcast<V>(targets[row].softening) : V{}; });
  const auto add = [&](std::size_t j, auto may_be_own, Sums<V, rows, D>& sums) {
    Rows offset[D];
    for (std::size_t axis = 0; axis < D; ++axis)
      offset[axis] = offsets_to<rows, columns>(list, j, targets, axis);
    const V mass = load<V>(&list.mass[j]);
    const Rows r2 = squared_length(offset, least);
    const V softening = has_softenings ? load<V>(&list.softening[j]) : V{};
    const Rows factor = has_softenings
                            ? factor_by_softenings<Law>(mass, softening, own_softening, r2)
                        : may_be_own ? law.factor(mass, r2)
                                     : factor_at_offset(law, mass, offset, least);
#pragma GCC unroll 3
    for (std::size_t axis = 0; axis < D; ++axis) {
      sums.acceleration[axis] = sums.acceleration[axis] + factor * offset[axis];
    }
    if constexpr (is_float && !may_be_own) {
      sums.tides += sum_of_rows(factor);
    } else if constexpr (is_float) {
      const auto apart = [&](std::size_t row) { return r2.row[row] > least; };
      sums.tides += sum_of_rows(
          make_pack<rows>([&](std::size_t row) { return apart(row) ? factor.row[row] : V{}; }));
      sums.coincident +=
          sum_of_rows(make_pack<rows>([&](std::size_t row) { return apart(row) ? V{} : V{} + 1; }));
    }
#ifndef GALSIM_UPPSALA_ONLY
    if constexpr (extras == Extras::potentials) {
      const Law of_pair = has_softenings ? Law(maximum(softening, own_softening.row[0])) : law;
      const auto is_other = (r2.row[0] > least) | (softening > own_softening.row[0]);
      sums.potential += is_other ? of_pair.potential(mass, r2.row[0]) : V{};
      sums.coincident_mass += is_other ? V{} : mass;
    }
#endif
  };
  // Each loop has sums of its own, which can then stay in registers whatever the other needs.
  Sums<V, rows, D> total;
  const auto add_stretch = [&](std::size_t j, std::size_t end, auto may_be_own) {
    Sums<V, rows, D> sums;
    for (; j < end; j += lanes<Real>) add(j, may_be_own, sums);
    total.add(sums);
  };
  const auto add_range = [&](std::size_t j, std::size_t end, auto may_be_own) {
    if constexpr ((columns & remainders) == 0) return add_stretch(j, end, may_be_own);
    // Summed in one go, a long list would lose the digits that the remainders saved.
    constexpr std::size_t stretch = 32 * lanes<Real>;
    for (; j < end; j += stretch) add_stretch(j, std::min(j + stretch, end), may_be_own);
  };
  // Any other mass at a target's place shows in its tidal sum.
  const std::size_t own = extras == Extras::potentials ? list.count
                          : extras == Extras::none     ? 0
                                                       : std::min(list.own, list.count);
  if constexpr (extras > Extras::none) add_range(0, own, std::true_type());
  if constexpr (extras < Extras::potentials)
    add_range(round_up(own, lanes<Real>), list.count, std::false_type());

  store_accelerations(total.acceleration, Real{Law::gain}, targets);
  if constexpr (is_float)
    store_tidal_sum<rows, extras>(total.tides * float{Law::gain}, own_tides * float{Law::gain},
                                  targets);
#ifndef GALSIM_UPPSALA_ONLY
  if constexpr (extras == Extras::potentials) {
    static_assert(rows == 1);
    const bool is_softened = has_softenings ? targets->softening > 0 : settings.softening > 0;
    finish_potential(has_softenings ? Law(own_softening.row[0]) : law, total.potential,
                     is_softened ? sum_lanes(total.coincident_mass) - targets->own_mass : 0, least,
                     *targets);
  }
#endif
  return extras > Extras::none ? static_cast<std::size_t>(sum_lanes(total.coincident)) : 0;
}

// The fastest, as measured. More would need too many registers.
template <Extras extras, unsigned columns, std::size_t D, class Real>
constexpr std::size_t rows_at_once() {
  if (extras == Extras::potentials) return 1;
  if (this_isa == Isa::avx512) return 4;
  return this_isa == Isa::avx2 && columns == plain && D == 3 && sizeof(Real) == 4 ? 3 : 2;
}

template <Extras extras, unsigned columns, class Law, std::size_t D, class Real>
std::size_t p2p_all(const Law& law, const P2pSettings& settings, const MassList<D, Real>& list,
                    Target<D, Real>* targets, std::size_t count) {
  constexpr std::size_t rows = rows_at_once<extras, columns, D, Real>();
  // What a unit mass adds to its own tidal sum, less what rounding could hide beside that.
  using V = Vector<Real>;
  const Real own_tides =
      law.factor(broadcast<V>(1 - Real{0x1p-19F}), broadcast<V>(least_r2<Real>))[0];
  std::size_t coincident = 0, i = 0;
  for (; i + rows <= count; i += rows) {
    coincident += p2p_rows<rows, extras, columns>(law, settings, list, targets + i, own_tides);
  }
  // Each copy is slow to compile, so only the commonest lists get one for two rows.
  if constexpr (rows > 2 && sizeof(Real) == 4 && (columns & remainders) == 0) {
    for (; i + 2 <= count; i += 2)
      coincident += p2p_rows<2, extras, columns>(law, settings, list, targets + i, own_tides);
  }
  for (; i < count; ++i)
    coincident += p2p_rows<1, extras, columns>(law, settings, list, targets + i, own_tides);
  return coincident;
}

template <unsigned columns, class Law, std::size_t D, class Real>
std::size_t p2p_with(const Law& law, const P2pSettings& settings, const MassList<D, Real>& list,
                     Target<D, Real>* targets, std::size_t count) {
#ifndef GALSIM_UPPSALA_ONLY
  if (settings.potentials)
    return p2p_all<Extras::potentials, columns>(law, settings, list, targets, count);
#endif
  if constexpr (sizeof(Real) == 4) {
    if (columns != plain || settings.counts_coincident)
      return p2p_all<Extras::coincident, columns>(law, settings, list, targets, count);
  }
  if constexpr (sizeof(Real) == 8 || columns == plain)
    return p2p_all<Extras::none, columns>(law, settings, list, targets, count);
  return 0;
}

template <Precision precision, std::size_t D, class Real>
std::size_t p2p_at(const P2pSettings& settings, const MassList<D, Real>& list,
                   Target<D, Real>* targets, std::size_t count) {
  return with_any_law<Math<precision>>(settings.law, settings.softening, [&](const auto& law) {
#ifndef GALSIM_UPPSALA_ONLY
    if (list.has_softenings) return p2p_with<softenings>(law, settings, list, targets, count);
#endif
    return p2p_with<plain>(law, settings, list, targets, count);
  });
}

}  // namespace

template <Isa isa, std::size_t D, class Real>
std::size_t p2p(const P2pSettings& settings, const MassList<D, Real>& list,
                Target<D, Real>* targets, std::size_t count) {
  constexpr bool is_float = sizeof(Real) == 4;
  constexpr Precision lower = is_float ? Precision::rough : Precision::fine;
  constexpr Precision higher = is_float ? Precision::single : Precision::exact;
#ifndef GALSIM_UPPSALA_ONLY
  if constexpr (is_float) {
    const auto with_remainders = [&](const auto& law) {
      return list.has_softenings
                 ? p2p_with<remainders | softenings>(law, settings, list, targets, count)
                 : p2p_with<remainders>(law, settings, list, targets, count);
    };
    if (list.has_remainders)
      return with_law<Math<Precision::careful>>(settings.law, settings.softening, with_remainders);
  }
#endif
  return settings.precision <= lower ? p2p_at<lower>(settings, list, targets, count)
                                     : p2p_at<higher>(settings, list, targets, count);
}

template std::size_t p2p<this_isa>(const P2pSettings&, const MassList<2, float>&, Target<2, float>*,
                                   std::size_t);
template std::size_t p2p<this_isa>(const P2pSettings&, const MassList<2, double>&,
                                   Target<2, double>*, std::size_t);
#ifndef GALSIM_UPPSALA_ONLY
template std::size_t p2p<this_isa>(const P2pSettings&, const MassList<3, float>&, Target<3, float>*,
                                   std::size_t);
template std::size_t p2p<this_isa>(const P2pSettings&, const MassList<3, double>&,
                                   Target<3, double>*, std::size_t);
#endif

}  // namespace galsim
