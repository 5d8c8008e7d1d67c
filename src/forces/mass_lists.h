// Copies the masses that a walk found into dense arrays, in the frame that a kernel works in.
#pragma once

#include "forces/group_kernel.h"
#include "forces/units.h"
#include "simd/chunks.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// Where a bunch's kernel measures from, and in what units.
template <std::size_t D>
struct Frame {
  Frame(const Point<D>& origin, Units units, const Physics& physics)
      : per_length(1 / units.length),
        per_mass(1 / units.mass),
        acceleration(units.acceleration(physics)),
        potential(units.potential(physics)) {
    for (std::size_t axis = 0; axis < D; ++axis) scaled_origin[axis] = origin[axis] * per_length;
  }

  // Scaling by a power of two is exact, so it may come first, and fuse with the subtraction.
  template <class V>
  V offset(V position, std::size_t axis) const {
    return position * per_length - scaled_origin[axis];
  }

  double per_length, per_mass;
  double acceleration, potential;  // the caller's, for 1 of the kernel's
  Point<D> scaled_origin;
};

// What rounding to float takes away.
template <class Real>
Real remainder_of(double value) {
  return static_cast<Real>(value - static_cast<Real>(value));
}

#ifndef GALSIM_UPPSALA_ONLY
// What rounding to float takes away from each lane.
inline Vector<double> remainders_of(Vector<double> values) {
  return values - convert<double>(convert<float>(values));
}

// Lists the softenings of the masses that list_masses() takes from monopoles and runs.
template <std::size_t D, class Real>
void list_softenings(const GroupJob<D>& job, double per_length, const Interactions& found,
                     Real* softening) {
  for (std::size_t k = 0; k < found.monopole_count; ++k) {
    *softening++ = static_cast<Real>(found.monopole_softenings[k] * per_length);
  }
  using Wide = Vector<double>;
  const double* const lengths = job.sources.softening;
  for (std::size_t run = 0; run < found.run_count; ++run) {
    const auto [first, count] = found.runs[run];
    // Whole vectors at a time; the next run overwrites the excess.
    for (std::size_t k = 0; k < count; k += length<Wide>) {
      const Wide own = lengths != nullptr ? load<Wide>(lengths + first + k) : Wide{};
      store(softening + k, convert<Real>(maximum(own, Wide{}) * per_length));
    }
    softening += count;
  }
}
#endif

// Lists every mass that acts on any group of the bunch.
template <bool has_remainders, std::size_t D, class Real>
[[gnu::flatten]] void list_masses(const GroupJob<D>& job, const Frame<D> frame,
                                  const Interactions found, GroupLists<D, Real>& lists) {
  constexpr std::size_t size = Family<D>::size;
  lists.of_bunch.has_softenings = job.has_softenings;
  lists.of_bunch.has_remainders = has_remainders;
  const std::size_t room = found.monopole_count + found.leaf_count * job.leaf_size + found.in_runs;
#ifndef GALSIM_UPPSALA_ONLY
  if (job.has_softenings)
    list_softenings(job, frame.per_length, found, lists.of_bunch.softening.reserve(room));
#endif
  Real *position[D], *remainder[D] = {};
  for (std::size_t axis = 0; axis < D; ++axis) {
    if (has_remainders) remainder[axis] = lists.of_bunch.remainder[axis].reserve(room);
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
      const double offset = frame.offset(family.centre_of_mass[axis][cell % size], axis);
      position[axis][count] = static_cast<Real>(offset);
      if (has_remainders) remainder[axis][count] = remainder_of<Real>(offset);
    }
    mass[count] = static_cast<Real>(family.mass[cell % size] * frame.per_mass);
    groups[count] = acts_on;
  }

  // Whole vectors at a time; the next particles overwrite the excess.
  constexpr std::size_t at_once = 8;  // a whole leaf of Barnes-Hut, so that the loop is predictable
  using Wide = Vector<double>;
  using V = Vector<Real, std::min(at_once, lanes<Real>)>;
  const auto append = [&](std::size_t first, std::size_t particles) {
    for (std::size_t k = 0; k < round_up(particles, at_once); k += length<V>) {
      for (std::size_t axis = 0; axis < D; ++axis) {
        const auto offset = [&](std::size_t lane) {
          return frame.offset(load<Wide>(sources.position[axis] + first + k + lane), axis);
        };
        store(position[axis] + count + k, narrowed<V>(offset));
#ifndef GALSIM_UPPSALA_ONLY
        [[maybe_unused]] const auto rest = [&](std::size_t lane) {
          return remainders_of(offset(lane));
        };
        if constexpr (has_remainders) store(remainder[axis] + count + k, narrowed<V>(rest));
#endif
      }
      store(mass + count + k, narrowed<V>([&](std::size_t lane) {
              return load<Wide>(sources.mass + first + k + lane) * frame.per_mass;
            }));
    }
    count += particles;
  };
  for (std::size_t leaf = 0; leaf < found.leaf_count; ++leaf) {
    const auto [cell, acts_on] = found.leaves[leaf];
    const std::size_t particles = families[cell / size].count[cell % size];
    using Flags = Vector<std::uint32_t, length<V>>;
    for (std::size_t k = 0; k < round_up(particles, at_once); k += length<V>) {
      store(groups + count + k, broadcast<Flags>(acts_on));
    }
    append(families[cell / size].first[cell % size], particles);
  }
  store(groups + count, Vector<std::uint32_t>{});
  lists.of_bunch.own = count;
#ifndef GALSIM_UPPSALA_ONLY
  for (std::size_t run = 0; run < found.run_count; ++run) {
    append(found.runs[run].first, found.runs[run].count);
    if (run < found.own_runs) lists.of_bunch.own = count;
  }
#endif
  lists.of_bunch.count = count;
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
