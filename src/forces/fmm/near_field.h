// The near field of a target leaf: the sources that no expansion accepted, summed particle by
// particle.
#pragma once

#include <utility>

#include "forces/fmm/descent_kernel.h"
#include "forces/softenings.h"
#include "forces/tidal_kernel.h"
#include "simd/select.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

template <std::size_t D, class Real>
class NearField {
 public:
  NearField(const DescentJob<D, Real>& job, Descent<D, Real>& memory)
      : job_(job), memory_(memory) {}

  // Sums the forces of the pending leaves on a group, and takes them off the stack.
  void sum(Cell leaf, Group group, std::size_t pending_begin) {
    const std::size_t pending_end = std::exchange(memory_.pending_used, pending_begin);
    const std::size_t room = (pending_end - pending_begin) * length<V>;
    Interaction* const points = memory_.near_points.reserve(room);
    double* const softenings = memory_.point_softenings.reserve(room);
    Interactions found{points, 0, nullptr, 0, softenings, memory_.near_runs.reserve(room)};
    bool holds_group = false;
    for (std::size_t k = pending_begin; k < pending_end; ++k) {
      const auto [cell, lanes] = memory_.pending[k];
      const Family<D>& family = job_.sources.families[cell.family];
      const unsigned ordinary = lanes & ordinary_leaves(cell);
      add_runs(cell, ordinary, group, found);
      for (unsigned left = lanes & ~ordinary; left != 0; left &= left - 1) {
        const std::uint32_t lane = cell.lane + lowest_lane(left);
        const Group particles{family.first[lane], family.count[lane]};
        if (is_one_mass({cell.family, lane}, softenings[found.monopole_count])) {
          holds_group |= overlap(particles, group);
          points[found.monopole_count++] = {cell.family * std::uint32_t{size} + lane, 1};
        } else {
          add_run(particles, group, found);
        }
      }
    }
    GroupJob<D> near = job_.near;
    if (!holds_group && found.own_runs == 0) near.targets.mass = nullptr;
    const Box<D> box = bounding_box<D>(near.targets, group.first, group.first + group.count);
    if (job_.tides) {
      return add_near_tides<this_isa>(near, group, box, found, tidal_rounding_in(leaf),
                                      memory_.field, tensor_of(leaf, group.first));
    }
    evaluate_bunch<this_isa>(near, {{group}, 1}, box, found, rounding_in(leaf), memory_.field);
  }

  // For particle `i` of the leaf that is being finished.
  double* tensor_of(Cell leaf, std::size_t i) {
    return &memory_.tensors[(i - job_.targets.families[leaf.family].first[leaf.lane]) * D * D];
  }

 private:
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;
  using V = Chunk<Real, size>;

  static bool overlap(Group a, Group b) {
    return a.first < b.first + b.count && b.first < a.first + a.count;
  }

  void add_run(Group run, Group targets, Interactions& found) {
    Group* const runs = memory_.near_runs.data();
    runs[found.run_count++] = run;
    found.in_runs += run.count;
    if (overlap(run, targets)) std::swap(runs[found.own_runs++], runs[found.run_count - 1]);
    for (std::size_t axis = 0; axis < D; ++axis) {
      __builtin_prefetch(job_.near.sources.position[axis] + run.first);
    }
    __builtin_prefetch(job_.near.sources.mass + run.first);
  }

  // Adjacent siblings hold adjacent particles, so each stretch of these lanes is one run.
  void add_runs(Cell chunk, unsigned lanes, Group targets, Interactions& found) {
    const Family<D>& family = job_.sources.families[chunk.family];
    for (unsigned starts = lanes & ~(lanes << 1), ends = lanes & ~(lanes >> 1); starts != 0;
         starts &= starts - 1, ends &= ends - 1) {
      const std::uint32_t first = family.first[chunk.lane + lowest_lane(starts)];
      const std::uint32_t last = chunk.lane + lowest_lane(ends);
      add_run({first, family.first[last] + family.count[last] - first}, targets, found);
    }
  }

  // Rounding is relative to each force, so where the neighbours' forces cancel it must be finer.
  Rounding rounding_in(Cell leaf) const {
    if (job_.scales == nullptr) return {job_.rounding, job_.rounding};
    const Real* values = job_.targets.of(leaf);
    const double radius = values[Tree::radius * size] +
                          std::max<double>(job_.near.physics.softening / job_.sources.units.length,
                                           job_.targets.softening_range(leaf).least);
    const double own_mass = std::abs(values[Tree::mass * size]);
    const double borne = scale_of(job_, leaf) * radius * radius;
    // The neighbours' forces add up to some ten times the leaf's own pull at its edge. Where that
    // is slight beside the scale, each may round by up to half the accuracy.
    const double strength = own_mass > 0 ? 10 * own_mass / borne : 0;
    return {3 * job_.rounding / (1 + strength), job_.rounding,
            scale_of(job_, leaf) * acceleration_unit(job_), /*is_reported=*/true};
  }

  Rounding tidal_rounding_in(Cell leaf) const {
    if (job_.scales == nullptr) return {};
    return {0, job_.rounding,
            scale_of(job_, leaf) * acceleration_unit(job_) / job_.sources.units.length};
  }

  // Whether a leaf acts as one mass. If so, gives that mass's softening in the caller's units.
  bool is_one_mass(Cell leaf, double& softening) const {
    const Family<D>& family = job_.sources.families[leaf.family];
    if (family.width[leaf.lane] != 0) return false;
    const SofteningRange<Real> range = job_.sources.softening_range(leaf);
    softening = softening_of(job_.near.sources, family.first[leaf.lane]);
    return range.least == range.greatest;
  }

  // The lanes of a chunk that hold leaves with particles at more than one place.
  unsigned ordinary_leaves(Cell chunk) const {
    return lanes_greater(load<V>(job_.sources.of(chunk) + Tree::radius * size), V{});
  }

  const DescentJob<D, Real>& job_;
  Descent<D, Real>& memory_;
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
