// Applies the opening test to chunks of sources, and tallies the errors of those that it accepts.
#pragma once

#include <limits>

#include "forces/fmm/error_tally.h"
#include "forces/fmm/expansion_kernel.h"
#include "forces/fmm/opening.h"
#include "simd/select.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

// The test is one long chain of dependent operations. So it comes in three short steps, and taking
// many chunks through each in turn lets the core overlap them.
template <std::size_t D, class Real>
class ChunkOpeningTest {
 public:
  using V = Chunk<Real, Family<D>::size>;

  // A chunk of source cells, with what the three steps have found out about them so far.
  struct Candidates {
    V offset[D];  // from the sources to the target
    V r2, t, error, monopole, mismatch, bias;
    const Real* multipoles;
    unsigned accepted, by_nodes;
  };

  // If the target interpolates between softening nodes, the sources' rows for that start at
  // `node_row`, and `node_gap` is the greatest gap between the squares of its nodes. Otherwise
  // `node_row` is 0.
  ChunkOpeningTest(const OpeningTest<Real>& test, std::size_t node_row, Real node_gap)
      : test_(test), node_row_(node_row), node_gap_(node_gap) {}

  void measure(Candidates& chunk) const {
    V r2 = {};
    for (const V& coordinate : chunk.offset) r2 += coordinate * coordinate;
    chunk.r2 = r2;
    chunk.t = rough_inverse_root(test_.softening.s2(r2));
  }

  // Unless `is_plain`, the pairs of particles take the softenings in `range`.
  template <bool is_plain>
  void decide(Candidates& chunk, unsigned lanes, SofteningRange<V> range) const {
    using Tree = Multipoles<D, Real>;
    const auto row = [&](std::size_t k) { return load<V>(chunk.multipoles + k * Family<D>::size); };
    const SourceShape<V> shape{row(Tree::mass), row(Tree::radius), row(Tree::spread),
                               row(Tree::anisotropy)};
    const auto greater = [](V a, V b) { return lanes_greater(a, b); };
    const auto inverse_root = [](V x) { return rough_inverse_root(x); };
    const auto in_general = [&] {
      if (node_row_ == 0) return test_.accept(shape, range, chunk.r2, inverse_root, greater);
      const NodeErrors<V> of_nodes(row(node_row_ + SofteningMoments::deviation_row),
                                   row(node_row_ + SofteningMoments::overshoot_row), node_gap_,
                                   shape.spread,
                                   inverse_root(chunk.r2 + range.least * range.least));
      return test_.accept(shape, range, chunk.r2, inverse_root, greater, &of_nodes);
    };
    const auto verdict = is_plain || are_unsoftened(lanes, shape.radius, range.greatest, chunk.r2)
                             ? test_.accept(shape, chunk.r2, chunk.t, greater)
                             : in_general();
    chunk.accepted = lanes & verdict.accepted;
    chunk.error = (verdict.error + rounding_ * verdict.monopole) * per_limit_;
    if constexpr (in_float) chunk.monopole = verdict.monopole;
    if constexpr (is_plain) return;
    chunk.mismatch = verdict.mismatch * per_limit_;
    chunk.bias = verdict.bias * per_limit_;
    chunk.by_nodes = verdict.by_nodes;
  }

  template <bool is_plain>
  void tally(const Candidates& chunk) {
    const auto taken = lane_mask<V>(chunk.accepted);
    const V share = taken ? chunk.error : V{};
    V pointed = share;
    if constexpr (!is_plain) pointed += ErrorTally::for_pointed_mismatch * chunk.mismatch;
    const V per_offset = taken ? pointed * chunk.t : V{};
    squares_ += share * share;
    largest_ = maximum(largest_, share);
    if constexpr (in_float) monopoles_ += taken ? chunk.monopole : V{};
    if constexpr (!is_plain) mismatch_ += taken ? chunk.mismatch : V{};
    for (std::size_t axis = 0; axis < D; ++axis)
      one_sided_[axis] += per_offset * chunk.offset[axis];
    for (std::size_t axis = 0; axis < D && !is_plain && node_row_ != 0; ++axis)
      bias_[axis] += (taken ? chunk.bias * chunk.t : V{}) * chunk.offset[axis];
  }

  // Adds the tally to a target cell's. `listed` is the number of sources in its expansion.
  void add_to(ErrorTally& errors, std::size_t listed) const {
    const double unit = 1 / double{per_limit_};
    double length2 = 0;
    for (const V& axis : one_sided_) length2 += double{sum_lanes(axis)} * sum_lanes(axis);
    const double squares = sum_lanes(squares_);
    errors.squares += squares * unit * unit;
    errors.of_levels += std::sqrt(squares) * unit;
    errors.largest = std::max(errors.largest, largest_lane(largest_) * unit);
    errors.one_sided += std::sqrt(length2) * unit;
    errors.mismatch += sum_lanes(mismatch_) * unit;
    for (std::size_t axis = 0; axis < D && node_row_ != 0; ++axis)
      errors.bias[axis] += sum_lanes(bias_[axis]) * unit;
    // Each lane's running sum rounds at random once a source, so narrow vectors lose more.
    const double of_adding = std::sqrt(static_cast<double>(listed)) / (2 * lanes<Real>);
    errors.in_float += sum_lanes(monopoles_) * std::max(1.0, of_adding);
  }

 private:
  static constexpr bool in_float = sizeof(Real) == 4;

  // Whether the sources that might be accepted all lie beyond the spline's support, as most do.
  bool are_unsoftened(unsigned lanes, V radius, V softening, V r2) const {
    if (test_.law != Law::spline || test_.tides) return false;
    const V radii = radius + test_.radius, reach = radii + Spline<Real>::support * softening;
    return (lanes & lanes_greater(r2, radii * radii) & lanes_greater(reach * reach, r2)) == 0;
  }

  OpeningTest<Real> test_;
  std::size_t node_row_;
  Real node_gap_;
  Real rounding_ = static_cast<Real>(m2l_rounding<Real>(test_.order, this_isa));
  // Errors are summed as shares of the limit, whose squares fit a float.
  Real per_limit_ = 1 / (test_.limit + std::numeric_limits<Real>::min());
  V squares_ = {}, largest_ = {}, monopoles_ = {}, mismatch_ = {}, one_sided_[D] = {},
    bias_[D] = {};
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
