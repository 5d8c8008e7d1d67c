// The walk for a group of a leaf's particles, through the sources that were too near for the leaf
// as a whole. A particle has no radius, so it accepts much nearer cells than its leaf does. The
// group takes a cell by M2P if each of its particles accepts that, and what is left is its near
// field.
#pragma once

#include <limits>

#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/opening.h"
#include "forces/softenings.h"
#include "simd/math.h"
#include "simd/select.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

template <std::size_t D, class Real>
class GroupWalk {
 public:
  GroupWalk(const DescentJob<D, Real>& job, Descent<D, Real>& memory)
      : job_(job), memory_(memory), per_length_(1 / job.sources.units.length) {
    memory.point_cache.clear();
  }

  // How many of a leaf's `left` particles the next group takes. It fills its vectors if it can.
  static std::uint32_t next_size(std::uint32_t left) {
    const std::size_t vectors = divide_up(left, length<V>);
    return std::min(left, static_cast<std::uint32_t>(
                              divide_up(vectors, divide_up(vectors, most_vectors)) * length<V>));
  }

  // Starts from the pending sets [begin, end), and pushes the near leaves onto that stack. `test`
  // is that of the leaf.
  void walk(Group group, OpeningTest<Real> test, std::size_t begin, std::size_t end) {
    const bool plain = is_plain(job_);
    accepted_ = 0;
    count_ = group.count;
    group_.vectors = divide_up(count_, length<V>);
    std::size_t listed = list_candidates(/*from_queue=*/false, begin, end);
    if (listed > 0) start(group, test);
    while (listed > 0) {
      const std::size_t queued =
          open(plain ? test_candidates<true>(test, listed) : test_candidates<false>(test, listed));
      listed = list_candidates(/*from_queue=*/true, 0, queued);
    }
    if (accepted_ == 0) return;
    const Physics physics{job_.near.physics.law, job_.near.physics.softening * per_length_};
    job_.m2p({job_.sources, memory_.point_sources.data(), accepted_, physics,
              plain ? nullptr : memory_.pair_softenings.data()},
             memory_.point_cache, group_);
    memory_.far_lanes += accepted_ * group.count / 2;
  }

  // Adds the accepted cells' field and its estimated error, in the caller's units.
  void add_to(typename GroupField<D>::Value* values, double* tensors) const {
    if (accepted_ == 0) return;
    const Units& units = job_.sources.units;
    const double acceleration = units.acceleration(job_.near.physics),
                 potential = units.potential(job_.near.physics);
    // A target has one running sum, which rounds at random once a source.
    const double of_adding = std::max(1.0, std::sqrt(static_cast<double>(accepted_)) / 2);
    for (std::size_t k = 0; k < count_; ++k) {
      values[k].error += correlation_margin *
                         errors_[k / length<V>].estimate(k % length<V>, of_adding) * limit_ *
                         error_unit(job_);
      if (job_.tides) {
        for (std::size_t n = 0; n < D * D; ++n)
          *tensors++ += group_.field[n][k] * acceleration * per_length_;
        continue;
      }
      values[k].potential -= group_.field[0][k] * potential;
      for (std::size_t axis = 0; axis < D; ++axis)
        values[k].acceleration[axis] += group_.field[1 + axis][k] * acceleration;
    }
  }

 private:
  using Tree = Multipoles<D, Real>;
  using V = Vector<Real>;
  using Lanes = Chunk<Real, Family<D>::size>;
  static constexpr std::size_t size = Family<D>::size,
                               most_vectors = PointGroup<D, Real>::most / length<V>;
  // The errors of the cells of one clump are correlated, so their estimate is raised.
  static constexpr double correlation_margin = 1.5;

  // An ErrorTally in each lane, as shares of the limit.
  struct Errors {
    double estimate(std::size_t lane, double of_adding) const {
      ErrorTally tally{squares[lane], largest[lane]};
      for (std::size_t axis = 0; axis < D; ++axis) {
        tally.one_sided += double{one_sided[axis][lane]} * one_sided[axis][lane];
        tally.bias[axis] = bias[axis][lane];
      }
      tally.one_sided = std::sqrt(tally.one_sided);
      tally.mismatch = mismatch[lane];
      tally.in_float = in_float[lane] * of_adding;
      return tally.estimate();
    }

    V squares, largest, mismatch, in_float, one_sided[D], bias[D];
  };

  void start(Group group, OpeningTest<Real>& test) {
    interpolates_ = job_.sources.nodes.are_used();
    const Bodies& targets = job_.near.targets;
    const Box<D> box = bounding_box<D>(targets, group.first, group.first + group.count);
    origin_ = box.centre();
    for (std::size_t v = 0; v < group_.vectors; ++v) {
      const std::size_t at = v * length<V>;
      const auto is_used = lane_numbers<V>() < static_cast<Real>(count_ - at);
      for (std::size_t axis = 0; axis < D; ++axis) {
        const V offset = scaled_offsets<V>(targets.position[axis] + group.first + at, origin_[axis],
                                           per_length_);
        store(group_.position[axis] + at, is_used ? offset : broadcast<V>(offset[0]));
      }
      for (Real* row : group_.field) store(row + at, V{});
      errors_[v] = Errors{};
      if (is_plain(job_)) continue;
      for (std::size_t lane = 0; lane < length<V>; ++lane)
        take_softening(group.first + (at + lane < count_ ? at + lane : at), v, lane);
    }
    // The offsets are rounded relative to the group's size, as if each target were a little off.
    const auto rounding =
        static_cast<Real>(box.longest_side() * per_length_) * std::numeric_limits<Real>::epsilon();
    test.radius = 4 * rounding;
    test.centre_rounding += rounding / 2;
    limit_ = test.limit + std::numeric_limits<Real>::min();
  }

  void take_softening(std::size_t i, std::size_t v, std::size_t lane) {
    const double own =
        softening_of(job_.near.targets, i, job_.near.physics.softening) * per_length_;
    softening_[v][lane] = static_cast<Real>(own);
    interpolates_ &= own <= job_.sources.nodes.greatest;
    if (!interpolates_) return;
    const auto [node, share] = job_.sources.nodes.place_of(own);
    for (V& weights : node_weights_[v]) weights[lane] = 0;
    node_weights_[v][node][lane] = static_cast<Real>(1 - share);
    node_weights_[v][node + 1][lane] = static_cast<Real>(share);
  }

  // Of the sets [begin, end) of the queue or the pending stack, lists the cells that are worth a
  // test, and sets the others aside as near. Returns how many it listed.
  std::size_t list_candidates(bool from_queue, std::size_t begin, std::size_t end) {
    const std::size_t count = end - begin;
    using Counts = Vector<std::uint32_t, length<Lanes>>;
    const Tree& tree = job_.sources;
    Cell* const listed = memory_.candidates.reserve(count * length<Lanes>);
    std::size_t used = memory_.pending_used, cells = 0;
    CellSet* const pending = memory_.pending.reserve(used + count, used);
    const CellSet* const sets = (from_queue ? memory_.queue.data() : pending) + begin;
    for (std::size_t k = 0; k < count; ++k) {
      const auto [first, lanes] = sets[k];
      const auto counts = convert<Real>(Vector<std::int32_t, length<Lanes>>(
          load<Counts>(tree.families[first.family].count + first.lane)));
      const auto row = [&, cell = first](std::size_t n) {
        return load<Lanes>(tree.of(cell) + n * size);
      };
      // A leaf is cheaper to sum than to test and expand. The exception is a crowd at one point,
      // which acts as one mass only if its softenings agree.
      const Real most = job_.near.has_softenings ? static_cast<Real>(job_.near.leaf_size)
                                                 : std::numeric_limits<Real>::max();
      const unsigned are_few = ~lanes_greater(counts, Lanes{} + most);
      const unsigned are_near = lanes & are_few & lanes_greater(counts, Lanes{}) &
                                lanes_greater(Lanes{}, row(Tree::parent_radius));
      pending[used] = {first, are_near};
      used += are_near != 0;
      for (unsigned left = lanes & ~are_near; left != 0; left &= left - 1)
        listed[cells++] = {first.family, first.lane + lowest_lane(left)};
    }
    memory_.pending_used = used;
    return cells;
  }

  // Lists the candidates that all the targets accept, and tallies their errors. Returns how many
  // others there are, which it moves to the front.
  template <bool plain>
  [[gnu::flatten]] std::size_t test_candidates(const OpeningTest<Real> test, std::size_t count) {
    constexpr unsigned all_lanes = (1U << length<V>)-1;
    constexpr std::size_t batch = 16;
    const Tree tree = job_.sources;
    const std::size_t vectors = group_.vectors, per_source = vectors * length<V>;
    Cell* const cells = memory_.candidates.data();
    PointSource<D, Real>* const sources =
        memory_.point_sources.reserve(accepted_ + count, accepted_);
    Real* const softenings = plain ? nullptr
                                   : memory_.pair_softenings.reserve(
                                         (accepted_ + count) * per_source, accepted_ * per_source);
    std::size_t rejected = 0;
    for (std::size_t first = 0; first < count; first += batch) {
      TestResult tested[batch][most_vectors];
      std::size_t taken = 0;
      for (std::size_t k = first; k < std::min(count, first + batch); ++k) {
        const Cell cell = cells[k];
        const Family<D>& family = tree.families[cell.family];
        PointSource<D, Real> source{cell, {}};
        for (std::size_t axis = 0; axis < D; ++axis)
          source.centre[axis] = static_cast<Real>(
              (family.centre_of_mass[axis][cell.lane] - origin_[axis]) * per_length_);
        unsigned accepting = all_lanes;
        for (std::size_t v = 0; v < vectors; ++v) {
          accepting &= test_vector<plain>(test, tree, source, v, tested[taken][v]);
          if constexpr (!plain)
            store(softenings + (accepted_ + taken) * per_source + v * length<V>,
                  tested[taken][v].softening);
        }
        // A cut cell of another rank has the count 0, and cannot be opened. Its sender tested it
        // against these targets.
        const bool is_taken = (accepting == all_lanes) | (family.count[cell.lane] == 0);
        sources[accepted_ + taken] = source;
        taken += is_taken;
        cells[rejected] = cell;
        rejected += !is_taken;
      }
      for (std::size_t v = 0; v < vectors; ++v) {
        Errors errors = errors_[v];
        for (std::size_t k = 0; k < taken; ++k)
          tally<plain>(sources[accepted_ + k], tested[k][v], v, errors);
        errors_[v] = errors;
      }
      accepted_ += taken;
    }
    return rejected;
  }

  struct TestResult {
    V t, error, monopole, mismatch, bias, softening;
  };

  V offset_from(const PointSource<D, Real>& source, std::size_t v, std::size_t axis) const {
    return load<V>(group_.position[axis] + v * length<V>) - source.centre[axis];
  }

  // Returns the lanes of vector `v` that accept the source.
  template <bool plain>
  unsigned test_vector(const OpeningTest<Real>& test, const Tree& tree,
                       const PointSource<D, Real>& source, std::size_t v,
                       TestResult& tested) const {
    const auto row = [&](std::size_t n) { return broadcast<V>(tree.of(source.cell)[n * size]); };
    const auto greater = [](V a, V b) { return lanes_greater(a, b); };
    const auto inverse_root = [](V x) { return rough_inverse_root(x); };
    const SourceShape<V> shape{row(Tree::mass), row(Tree::radius), row(Tree::spread),
                               row(Tree::anisotropy)};
    V r2 = {};
    for (std::size_t axis = 0; axis < D; ++axis)
      r2 += offset_from(source, v, axis) * offset_from(source, v, axis);
    tested.t = inverse_root(test.softening.s2(r2));
    typename OpeningTest<Real>::template Verdict<V> verdict;
    if constexpr (plain) {
      verdict = test.accept(shape, r2, tested.t, greater);
    } else {
      const auto range = SofteningRange<V>{softening_[v], softening_[v]}.paired_with(
          tree.softening_range(source.cell));
      tested.softening = range.middle();
      if (interpolates_) {
        const std::size_t first = tree.first_node_row();
        const NodeErrors<V> of_nodes(row(first + SofteningMoments::deviation_row),
                                     row(first + SofteningMoments::overshoot_row), Real{0},
                                     shape.spread, inverse_root(r2 + range.least * range.least));
        verdict = test.accept(shape, range, r2, inverse_root, greater, &of_nodes);
        V square = {};
        for (std::size_t node = 0; node < SofteningNodes::count; ++node)
          square += node_weights_[v][node] * row(first + node) * row(first + node);
        tested.softening = lane_mask<V>(verdict.by_nodes) ? root(square) : tested.softening;
      } else {
        verdict = test.accept(shape, range, r2, inverse_root, greater);
      }
      tested.mismatch = verdict.mismatch;
      tested.bias = verdict.bias;
    }
    tested.error = verdict.error;
    tested.monopole = verdict.monopole;
    return verdict.accepted;
  }

  template <bool plain>
  void tally(const PointSource<D, Real>& source, const TestResult& tested, std::size_t v,
             Errors& errors) const {
    const Real per_limit = 1 / limit_,
               rounding = static_cast<Real>(m2l_rounding<Real>(job_.operations.order, this_isa));
    const V share = (tested.error + rounding * tested.monopole) * per_limit;
    errors.squares += share * share;
    errors.largest = maximum(errors.largest, share);
    if constexpr (sizeof(Real) == 4) errors.in_float += tested.monopole * per_limit;
    V pointed = share;
    if constexpr (!plain) {
      errors.mismatch += tested.mismatch * per_limit;
      pointed += ErrorTally::for_pointed_mismatch * tested.mismatch * per_limit;
    }
    for (std::size_t axis = 0; axis < D; ++axis) {
      const V direction = tested.t * offset_from(source, v, axis);
      errors.one_sided[axis] += pointed * direction;
      if constexpr (!plain) errors.bias[axis] += tested.bias * per_limit * direction;
    }
  }

  // Queues the children of the first `count` candidates, and sets the leaves among those aside as
  // near. Returns the length of the queue.
  std::size_t open(std::size_t count) {
    constexpr unsigned all_lanes = (1U << length<Lanes>)-1;
    const Family<D>* const families = job_.sources.families;
    CellSet* const queue = memory_.queue.reserve(count * size);
    std::size_t used = memory_.pending_used, queued = 0;
    CellSet last{{UINT32_MAX, 0}, 0};
    CellSet* const pending = memory_.pending.reserve(used + count, used);
    for (std::size_t k = 0; k < count; ++k) {
      const auto [family, lane] = memory_.candidates[k];
      const std::uint32_t children = families[family].children[lane],
                          first = lane - lane % std::uint32_t{length<Lanes>};
      // Siblings share a set, so that their particles can be listed in one run.
      const bool joins =
          (last.first.family == family) & (last.first.lane == first) & (children == 0);
      const CellSet set{{family, first}, (joins ? last.lanes : 0) | 1U << (lane - first)};
      used -= joins;
      pending[used] = set;
      used += children == 0;
      last = children == 0 ? set : last;
      for (std::uint32_t child = 0; child < size; child += length<Lanes>) {
        queue[queued] = {{children, child}, families[children].occupied >> child & all_lanes};
        queued += children != 0;
      }
    }
    memory_.pending_used = used;
    return queued;
  }

  const DescentJob<D, Real>& job_;
  Descent<D, Real>& memory_;
  double per_length_;

  // These describe the present group.
  PointGroup<D, Real> group_;
  Errors errors_[most_vectors];
  V softening_[most_vectors], node_weights_[most_vectors][SofteningNodes::count];
  Point<D> origin_{};
  std::size_t count_ = 0, accepted_ = 0;
  bool interpolates_ = false;
  Real limit_ = 0;
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
