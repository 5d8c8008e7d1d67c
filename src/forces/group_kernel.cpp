#include "forces/group_kernel.h"

#include "forces/units.h"
#include "simd/select.h"

namespace galsim {
namespace {

// Where a bunch's kernel measures from, and in what units.
template <std::size_t D>
struct Frame {
  Frame(const Point<D>& origin, Units in)
      : units(in), per_length(1 / in.length), per_mass(1 / in.mass) {
    for (std::size_t axis = 0; axis < D; ++axis) scaled_origin[axis] = origin[axis] * per_length;
  }

  // Scaling by a power of two is exact, so it may come first, and fuse with the subtraction.
  template <class V>
  V offset(V position, std::size_t axis) const {
    return position * per_length - scaled_origin[axis];
  }

  Units units;
  double per_length, per_mass;
  Point<D> scaled_origin;
};

// Lists every mass that acts on any group of the bunch.
template <std::size_t D, class Real>
void list_masses(const GroupJob<D>& job, const Frame<D> frame, const Interactions found,
                 GroupLists<D, Real>& lists) {
  constexpr std::size_t size = Family<D>::size;
  const std::size_t room = found.monopole_count + found.leaf_count * job.leaf_size;
  Real* position[D];
  for (std::size_t axis = 0; axis < D; ++axis) {
    position[axis] = lists.of_bunch.position[axis].reserve(room);
    lists.of_group.position[axis].reserve(room);
  }
  lists.of_group.mass.reserve(room);
  Real* const mass = lists.of_bunch.mass.reserve(room);
  std::uint32_t* const groups = lists.groups.reserve(room);
  const Family<D>* const families = job.families;
  const Bodies sources = job.sources;

  std::size_t count = 0;
  for (; count < found.monopole_count; ++count) {
    const auto [cell, acts_on] = found.monopoles[count];
    const Family<D>& family = families[cell / size];
    for (std::size_t axis = 0; axis < D; ++axis) {
      position[axis][count] =
          static_cast<Real>(frame.offset(family.centre_of_mass[axis][cell % size], axis));
    }
    mass[count] = static_cast<Real>(family.mass[cell % size] * frame.per_mass);
    groups[count] = acts_on;
  }

  // Whole vectors at a time; the next leaf overwrites the excess.
  using V = Vector<double, std::min(size, lanes<double>)>;
  for (std::size_t leaf = 0; leaf < found.leaf_count; ++leaf) {
    const auto [cell, acts_on] = found.leaves[leaf];
    const std::size_t first = families[cell / size].first[cell % size];
    const std::size_t particles = families[cell / size].count[cell % size];
    for (std::size_t k = 0; k < particles; k += length<V>) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        const V offset = frame.offset(load<V>(sources.position[axis] + first + k), axis);
        store(position[axis] + count + k, convert<Real>(offset));
      }
      store(mass + count + k, convert<Real>(load<V>(sources.mass + first + k) * frame.per_mass));
      store(groups + count + k, broadcast<Vector<std::uint32_t, length<V>>>(acts_on));
    }
    count += particles;
  }
  store(groups + count, Vector<std::uint32_t>{});
  lists.of_bunch.count = count;
}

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
  return lists.of_group;
}

// Evaluates the groups whose bits are in `wanted`. Returns those in which some target has a
// neighbour nearer than the settings' crowding distance.
template <std::size_t D, class Real>
unsigned evaluate_in(const GroupJob<D>& job, const Bunch& bunch, unsigned wanted,
                     const Frame<D> frame, const Interactions& found, const PullSettings& settings,
                     GroupLists<D, Real>& lists, GroupField<D>& field) {
  list_masses(job, frame, found, lists);
  const bool targets_are_listed = job.targets.mass != nullptr;
  const double acceleration = frame.units.acceleration(job.physics);
  const double potential = frame.units.potential(job.physics);
  unsigned crowded = 0;
  for (unsigned g = 0; g < bunch.size; ++g) {
    if ((wanted >> g & 1) == 0) continue;
    const auto [first, count] = bunch.groups[g];
    MassList<D, Real>& list = bunch.size > 1 ? pick_masses(g, lists) : lists.of_bunch;
    list.pad();
    Target<D, Real>* targets = lists.targets.reserve(count);
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        targets[k].position[axis] =
            static_cast<Real>(frame.offset(job.targets.position[axis][first + k], axis));
      }
      if (!job.potentials) continue;
      const double own_mass = targets_are_listed ? job.targets.mass[first + k] : 0;
      targets[k].own_mass = static_cast<Real>(own_mass * frame.per_mass);
    }

    const std::size_t crowding = sum_pulls<this_isa>(settings, list, targets, count);
    if (crowding > (targets_are_listed ? count : 0)) crowded |= 1U << g;
    field.pulls += list.count * count;

    auto* values = &field.values[first - bunch.first()];
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        values[k].acceleration[axis] = targets[k].acceleration[axis] * acceleration;
      }
      values[k].potential = job.potentials ? targets[k].potential * potential : 0;
    }
  }
  return crowded;
}

constexpr unsigned all_groups = ~0U;

// Returns the groups that float cannot serve.
template <std::size_t D>
unsigned evaluate_in_float(const GroupJob<D>& job, const Bunch& bunch, const Box<D>& box,
                           const Interactions& found, double tolerance, GroupField<D>& field) {
  constexpr double reach = 1e12;            // in units of the bunch; its cube still fits a float
  constexpr double offset_rounding = 1e-7;  // what rounding both offsets does to a pull at range 1
  const Precision precision = precision_for(tolerance, this_isa);
  const double size = std::max(box.longest_side(), job.physics.softening);
  const bool in_range = job.extent < reach * size && size < reach * job.extent;
  if (precision == Precision::fine || !in_range) return all_groups;

  const Frame<D> frame(box.centre(), {power_of_two_below(size), power_of_two_below(job.heaviest)});
  PullSettings settings{job.physics.law, job.physics.softening * frame.per_length, precision,
                        job.potentials};
  // Softening forgives the rounding of a short distance. Without it, close pairs need double.
  const double too_close = offset_rounding / tolerance;
  if (settings.softening < too_close) settings.crowding_distance = too_close;
  return evaluate_in(job, bunch, all_groups, frame, found, settings, field.in_float, field);
}

}  // namespace

template <Isa isa, std::size_t D>
void evaluate_bunch(const GroupJob<D>& job, const Bunch& bunch, const Box<D>& box,
                    const Interactions& interactions, double tolerance, GroupField<D>& field) {
  field.values.reserve(bunch.end() - bunch.first());
  const unsigned left = evaluate_in_float(job, bunch, box, interactions, tolerance, field);
  if (left == 0) return;

  const Units units = Units::spanning(job.extent, job.heaviest, job.physics);
  const PullSettings settings{job.physics.law, job.physics.softening / units.length,
                              Precision::fine, job.potentials};
  evaluate_in(job, bunch, left, Frame<D>(box.exact_origin(), units), interactions, settings,
              field.in_double, field);
}

template void evaluate_bunch<this_isa>(const GroupJob<2>&, const Bunch&, const Box<2>&,
                                       const Interactions&, double, GroupField<2>&);
template void evaluate_bunch<this_isa>(const GroupJob<3>&, const Bunch&, const Box<3>&,
                                       const Interactions&, double, GroupField<3>&);

}  // namespace galsim
