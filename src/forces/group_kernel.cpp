#include "forces/group_kernel.h"

#include "forces/float_errors.h"
#include "forces/mass_lists.h"
#include "simd/select.h"
#ifndef GALSIM_UPPSALA_ONLY
#include "forces/rounding_estimate.h"
#include "forces/softenings.h"
#endif

namespace galsim {
namespace {

// Picks from the bunch's list the masses that act on one group.
template <std::size_t D, class Real>
MassList<D, Real>& pick_masses(unsigned group, GroupLists<D, Real>& lists) {
  const Real* from[D + 1] = {lists.of_bunch.mass.data()};
  Real* to[D + 1] = {lists.of_group.mass.data()};
  for (std::size_t axis = 0; axis < D; ++axis) {
    from[axis + 1] = lists.of_bunch.position[axis].data();
    to[axis + 1] = lists.of_group.position[axis].data();
  }
  lists.of_group.count = copy_flagged(lists.groups.data(), group, lists.of_bunch.count, from, to);
  lists.of_group.own = lists.of_group.count;
  return lists.of_group;
}

// Sums the masses that act on group `g`, for the targets in `lists`.
template <std::size_t D, class Real>
MassCounts sum_masses(const GroupJob<D>& job, const Bunch& bunch, unsigned g,
                      const P2pSettings& settings, GroupLists<D, Real>& lists,
                      GroupField<D>& field) {
  const std::size_t count = bunch.groups[g].count;
  if constexpr (D == 2 && sizeof(Real) == 4) {
    if (job.series_tolerance > 0 && settings.precision == Precision::rough &&
        count >= least_series_targets) {
      return p2p_with_series<this_isa>(settings, job.series_tolerance,
                                       {lists.of_bunch, lists.groups.data(), g},
                                       lists.targets.data(), count, field.series);
    }
  }
  MassList<D, Real>& list = bunch.size > 1 ? pick_masses(g, lists) : lists.of_bunch;
  list.pad();
  return {list.count, p2p<this_isa>(settings, list, lists.targets.data(), count)};
}

// Sums the bunch's listed masses on group `g`, and leaves the sums in `lists.targets` too. Returns
// whether the kernel found more masses at the targets' places than the targets themselves.
template <std::size_t D, class Real>
bool evaluate_group(const GroupJob<D>& job, const Bunch& bunch, unsigned g, const Frame<D> frame,
                    const P2pSettings& settings, GroupLists<D, Real>& lists, GroupField<D>& field) {
  const bool targets_are_listed = job.targets.mass != nullptr;
  const auto [first, count] = bunch.groups[g];
  Target<D, Real>* targets = lists.targets.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      const double offset = frame.offset(job.targets.position[axis][first + k], axis);
      targets[k].position[axis] = static_cast<Real>(offset);
      if (lists.of_bunch.has_remainders) targets[k].remainder[axis] = remainder_of<Real>(offset);
    }
    const double own_mass = targets_are_listed ? job.targets.mass[first + k] : 0;
    targets[k].own_mass = static_cast<Real>(own_mass * frame.per_mass);
  }
#ifndef GALSIM_UPPSALA_ONLY
  for (std::size_t k = 0; k < count && job.has_softenings; ++k) {
    const double softening = softening_of(job.targets, first + k, job.physics.softening);
    targets[k].softening = static_cast<Real>(softening * frame.per_length);
  }
#endif

  const auto [listed, coincident] = sum_masses(job, bunch, g, settings, lists, field);
  field.interactions += listed * count;

  auto* values = &field.values[first - bunch.first()];
  for (std::size_t k = 0; k < count; ++k) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      values[k].acceleration[axis] = targets[k].acceleration[axis] * frame.acceleration;
    }
    values[k].potential = job.potentials ? targets[k].potential * frame.potential : 0;
    values[k].error = 0;
  }
  return coincident > (targets_are_listed ? count : 0);
}

constexpr unsigned all_groups = ~0U;

// Returns the groups that float cannot serve.
template <std::size_t D>
unsigned evaluate_in_float(const GroupJob<D>& job, const Bunch& bunch, const Box<D>& box,
                           const Interactions& found, const Rounding& rounding,
                           GroupField<D>& field) {
  constexpr double reach = 1e12;  // in units of the bunch; its cube still fits a float
  // Below this softening, a target's own mass would drown the others in its tidal sum.
  constexpr double slight_softening = 2e-3;
  const FloatArithmetic arithmetic = arithmetic_for(rounding, found.runs != nullptr);
  const Precision precision = arithmetic.precision;
  const double* const own = job.targets.softening;
  const double least =
      own != nullptr ? *std::min_element(own + bunch.first(), own + bunch.end()) : 0;
  const double size = std::max({box.longest_side(), job.physics.softening, least});
  const bool in_range = job.extent < reach * size && size < reach * job.extent;
  if (precision == Precision::fine || arithmetic.of_a_term > rounding.of_a_term || !in_range)
    return all_groups;

  const Frame<D> frame(box.centre(),
                       {power_of_two_below(size), power_of_two_below(job.masses.heaviest)},
                       job.physics);
  const P2pSettings settings{job.physics.law, job.physics.softening * frame.per_length, precision,
                             job.potentials, job.physics.softening < slight_softening * size};
  const FloatErrors<D> errors{arithmetic, box.longest_side() * frame.per_length,
                              rounding.of_the_sum,
                              std::abs(rounding.least_acceleration / frame.acceleration)};
  GroupLists<D, float>& lists = field.in_float;
  arithmetic.has_remainders ? list_masses<!is_uppsala_only>(job, frame, found, lists)
                            : list_masses<false>(job, frame, found, lists);
  unsigned left = 0;
  for (unsigned g = 0; g < bunch.size; ++g) {
    const auto [first, count] = bunch.groups[g];
    if (evaluate_group(job, bunch, g, frame, settings, lists, field) ||
        !errors.are_bearable(lists.targets.data(), count)) {
      left |= 1U << g;
      continue;
    }
#ifndef GALSIM_UPPSALA_ONLY
    if (!rounding.is_reported) continue;
    const ListedMasses masses = masses_on(bunch.size > 1 ? lists.of_group : lists.of_bunch);
    estimate_rounding(errors, lists.targets.data(), count, masses, std::abs(frame.acceleration),
                      &field.values[first - bunch.first()]);
#endif
  }
  return left;
}

}  // namespace

template <Isa isa, std::size_t D>
void evaluate_bunch(const GroupJob<D>& job, const Bunch& bunch, const Box<D>& box,
                    const Interactions& interactions, const Rounding& rounding,
                    GroupField<D>& field) {
  field.values.reserve(bunch.end() - bunch.first());
  const unsigned left = evaluate_in_float(job, bunch, box, interactions, rounding, field);
  if (left == 0) return;

  const Frame<D> frame(box.exact_origin(), Units::spanning(job.extent, job.masses, job.physics),
                       job.physics);
  const P2pSettings settings{job.physics.law, job.physics.softening * frame.per_length,
                             Precision::fine, job.potentials};
  list_masses<false>(job, frame, interactions, field.in_double);
  for (unsigned g = 0; g < bunch.size; ++g) {
    if ((left >> g & 1) != 0)
      evaluate_group(job, bunch, g, frame, settings, field.in_double, field);
  }
}

template void evaluate_bunch<this_isa>(const GroupJob<2>&, const Bunch&, const Box<2>&,
                                       const Interactions&, const Rounding&, GroupField<2>&);
#ifndef GALSIM_UPPSALA_ONLY
template void evaluate_bunch<this_isa>(const GroupJob<3>&, const Bunch&, const Box<3>&,
                                       const Interactions&, const Rounding&, GroupField<3>&);
#endif

}  // namespace galsim
