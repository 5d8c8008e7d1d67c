#include "forces/tidal_kernel.h"

#include "forces/law_kernels.h"
#include "forces/mass_lists.h"
#include "forces/softenings.h"

namespace galsim {
namespace {

// -r f' / f for each law: 3 for Newton's.
template <class M, class V>
V steepness(const UppsalaLaw<M>& law, V r2) {
  const V r = M::scaled_root(r2);
  return 3 * r / (r + law.e);
}
template <class M, class V>
V steepness(const SplineLaw<M>& law, V r2) {
  using Real = Element<V>;
  if (lanes_greater(law.h * law.h, r2) == 0) return V{} + 3;
  const V u = minimum(root(r2) * law.per_h, V{} + 1), v = 1 - u;
  return u < Real{0.5} ? u * u * (Real(76.8) - 96 * u) / Spline<Real>::core_factor(u)
                       : 3 - 64 * (u * v) * (u * v) * (u * v) / Spline<Real>::mass_within(v);
}
template <class M, class V>
V steepness(const AustinLaw<M>& law, V r2) {
  return r2 < law.e2 ? V{} : V{} + 3;
}
template <class M, class V>
V steepness(const GatechLaw<M>& law, V r2) {
  return 1 + 2 * r2 / (r2 + law.e * law.e);
}
template <class M, class V>
V steepness(const SudParisLaw<M>& law, V r2) {
  return r2 < law.e2 ? V{} : V{} + 2;
}

template <class V>
struct Pull {
  V factor, slope;  // m f, and -f' / (r f)
};

template <class AnyLaw, class V>
Pull<V> pull_of(const AnyLaw& law, V mass, V r2) {
  return {law.factor(mass, r2), steepness(law, r2) / r2};
}
template <class M, class V>
Pull<V> pull_of(const PlummerLaw<M>& law, V mass, V r2) {
  static_assert(PlummerLaw<M>::gain == 1);
  const V y = M::inverse_root(r2 + law.e2), y2 = y * y;
  return {mass * y * y2, 3 * y2};
}

// The sums over a list for one target, without G and in the list's units.
template <std::size_t D, class Real>
struct TidalSum {
  std::array<double, D * D> tensor;
  Real size_of_terms;  // the sum of their norms, roughly
  Real per_offset;     // the most that the tensor changes with the offsets, roughly
  Real coincident;     // how many masses lie at the target's place
};

// With `has_core`, f is finite at r = 0 if the pair is softened.
template <class AnyLaw, bool has_softenings, std::size_t D, class Real>
[[gnu::flatten]] TidalSum<D, Real> tides_at(const MassList<D, Real>& list,
                                            const Target<D, Real>& target, bool has_core) {
  using V = Vector<Real>;
  constexpr bool is_float = sizeof(Real) == 4;
  const V own_softening = broadcast<V>(target.softening);
  const AnyLaw own_law(own_softening);
  // Masses that may be the target itself are set aside. Double sums them, and float counts them.
  V stretch[D][D] = {}, squeeze = {}, set_aside = {}, curvature = {};
  const auto add = [&](std::size_t j, auto may_be_own) {
    V offset[D], r2 = broadcast<V>(least_r2<Real>);
    for (std::size_t axis = 0; axis < D; ++axis) {
      offset[axis] = load<V>(&list.position[axis][j]) - target.position[axis];
      r2 += offset[axis] * offset[axis];
    }
    const V mass = load<V>(&list.mass[j]);
    const V softening = has_softenings ? load<V>(&list.softening[j]) : V{};
    auto is_other = r2 > least_r2<Real>;
    if constexpr (!is_float) is_other |= (has_core ? softening : V{}) > own_softening;
    if (may_be_own) set_aside += is_other ? V{} : is_float ? V{} + 1 : mass;
    const auto [pull, slope] =
        pull_of(has_softenings ? AnyLaw(maximum(softening, own_softening)) : own_law, mass, r2);
    const V factor = !may_be_own ? pull : is_other ? pull : V{}, radial = factor * slope;
    squeeze += factor;
    if constexpr (is_float) curvature += radial;
    for (std::size_t a = 0; a < D; ++a) {
      const V along = radial * offset[a];
      for (std::size_t b = 0; b <= a; ++b) stretch[a][b] += along * offset[b];
    }
  };
  // In float, any other mass at the target's place shows in the estimated error.
  std::size_t j = 0;
  for (; j < (is_float ? std::min(list.own, list.count) : list.count); j += length<V>)
    add(j, std::true_type());
  for (; is_float && j < list.count; j += length<V>) add(j, std::false_type());

  Real inward = sum_lanes(squeeze);
  const Real others = is_float ? 0 : sum_lanes(set_aside) - target.own_mass;
  if (has_core && target.softening > 0 && others != 0)
    inward += own_law.factor(broadcast<V>(others), broadcast<V>(least_r2<Real>))[0];
  TidalSum<D, Real> sum{{}, 2 * std::abs(inward), 0, sum_lanes(set_aside)};
  for (std::size_t a = 0; a < D; ++a) {
    for (std::size_t b = 0; b <= a; ++b) {
      sum.tensor[a * D + b] = sum.tensor[b * D + a] =
          (sum_lanes(stretch[a][b]) - (a == b ? inward : 0)) * AnyLaw::gain;
    }
  }
  // By Cauchy's inequality, this bounds the sum of the third derivatives.
  sum.per_offset = 3 * std::sqrt(std::abs(sum_lanes(curvature))) * std::sqrt(sum.size_of_terms);
  return sum;
}

// Calls use(i, its sums) for the targets [begin, end) until that returns false, and returns the
// first target that is left.
template <Precision precision, std::size_t D, class Real, class Use>
std::size_t sum_tides(const MassList<D, Real>& list, const Frame<D>& frame, const Physics& physics,
                      const Bodies& targets, std::size_t begin, std::size_t end, const Use& use) {
  return with_any_law<Math<precision>>(physics.law, 0, [&](auto law) {
    const auto sum = list.has_softenings ? tides_at<decltype(law), true, D, Real>
                                         : tides_at<decltype(law), false, D, Real>;
    for (std::size_t i = begin; i < end; ++i) {
      Target<D, Real> target{};
      for (std::size_t axis = 0; axis < D; ++axis)
        target.position[axis] = static_cast<Real>(frame.offset(targets.position[axis][i], axis));
      target.own_mass = static_cast<Real>(targets.mass ? targets.mass[i] * frame.per_mass : 0);
      target.softening =
          static_cast<Real>(softening_of(targets, i, physics.softening) * frame.per_length);
      if (!use(i, sum(list, target, physics.law != Law::gatech))) return i;
    }
    return end;
  });
}

template <std::size_t D>
void add_in_double(const MassList<D, double>& list, const Frame<D>& frame, const Physics& physics,
                   const Bodies& targets, std::size_t begin, std::size_t end, double* tensors) {
  sum_tides<Precision::fine>(list, frame, physics, targets, begin, end, [&](auto, const auto& sum) {
    for (const double value : sum.tensor)
      *tensors++ += value * frame.acceleration * frame.per_length;
    return true;
  });
}

// Returns the first target that float cannot serve.
template <std::size_t D>
std::size_t add_in_float(const GroupJob<D>& job, Group group, const Box<D>& box,
                         const Interactions& found, const Rounding& rounding, GroupField<D>& field,
                         double* tensors) {
  constexpr double of_a_term = rounding_error(Precision::single, this_isa), of_an_offset = 1e-7;
  constexpr double least_offset =
      0x1p-32;  // the root of least_r2, which every distance is softened by
  if (rounding.of_the_sum < 10 * of_a_term) return group.first;
  // A crowd at one point is listed as one mass, and a target may be only a part of that.
  for (std::size_t k = 0; k < found.monopole_count; ++k) {
    const std::uint32_t cell = found.monopoles[k].cell;
    if (job.families[cell / Family<D>::size].count[cell % Family<D>::size] > 1) return group.first;
  }
  // In this unit the heaviest mass's terms cannot underflow. A term that overflows makes its
  // estimated error infinite.
  const double length = std::max(job.extent, job.physics.softening) * 0x1p-16;
  const Frame<D> frame(box.centre(),
                       {power_of_two_below(length), power_of_two_below(job.masses.heaviest)},
                       job.physics);
  list_masses<false>(job, frame, found, field.in_float);
  field.in_float.of_bunch.pad();
  const double unit = frame.acceleration * frame.per_length;
  const double offset_error = of_an_offset * box.longest_side() * frame.per_length + least_offset;
  const auto add = [&](std::size_t i, const TidalSum<D, float>& sum) {
    const double error =
        (of_a_term * sum.size_of_terms + offset_error * sum.per_offset) * std::abs(unit);
    double size = rounding.least_acceleration;
    for (const double value : sum.tensor) size = std::max(size, std::abs(value * unit));
    const bool is_bearable = error <= rounding.of_the_sum * size && std::isfinite(error);
    if (!is_bearable || sum.coincident > (job.targets.mass != nullptr ? 1 : 0)) return false;
    for (const double value : sum.tensor) *tensors++ += value * unit;
    field.values[i - group.first].error = error;
    return true;
  };
  return sum_tides<Precision::careful>(field.in_float.of_bunch, frame, job.physics, job.targets,
                                       group.first, group.first + group.count, add);
}

}  // namespace

template <Isa isa, std::size_t D>
void add_tides(const TidalSources<D>& sources, const Physics& physics, const Bodies& targets,
               std::size_t begin, std::size_t end, double* tensors) {
  add_in_double(sources.list, {sources.origin, sources.units, physics}, physics, targets, begin,
                end, tensors);
}

template <Isa isa, std::size_t D>
void add_near_tides(const GroupJob<D>& job, Group group, const Box<D>& box,
                    const Interactions& found, const Rounding& rounding, GroupField<D>& field,
                    double* tensors) {
  std::fill_n(field.values.reserve(group.count), group.count, typename GroupField<D>::Value{});
  field.interactions += (found.monopole_count + found.in_runs) * group.count;
  const std::size_t left = add_in_float(job, group, box, found, rounding, field, tensors);
  if (left == group.first + group.count) return;

  const Frame<D> frame(box.exact_origin(), Units::spanning(job.extent, job.masses, job.physics),
                       job.physics);
  list_masses<false>(job, frame, found, field.in_double);
  field.in_double.of_bunch.pad();
  add_in_double(field.in_double.of_bunch, frame, job.physics, job.targets, left,
                group.first + group.count, tensors + (left - group.first) * D * D);
}

#define GALSIM_INSTANTIATE(D)                                                                  \
  template void add_tides<this_isa>(const TidalSources<D>&, const Physics&, const Bodies&,     \
                                    std::size_t, std::size_t, double*);                        \
  template void add_near_tides<this_isa>(const GroupJob<D>&, Group, const Box<D>&,             \
                                         const Interactions&, const Rounding&, GroupField<D>&, \
                                         double*);
GALSIM_INSTANTIATE(2)
GALSIM_INSTANTIATE(3)

}  // namespace galsim
