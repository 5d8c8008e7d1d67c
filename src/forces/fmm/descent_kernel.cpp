#include "forces/fmm/descent_kernel.h"

#include <limits>
#include <utility>

#include "forces/fmm/chunk_opening_test.h"
#include "forces/fmm/far_field.h"
#include "forces/fmm/group_walk.h"
#include "forces/fmm/near_field.h"
#include "forces/fmm/plan.h"
#include "forces/softenings.h"
#include "simd/isa.h"
#include "simd/select.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
namespace {

template <std::size_t D, class Real>
class Descender {
 public:
  // With `tasks`, cells of at most `task_size` targets are listed there instead of visited.
  Descender(const DescentJob<D, Real>& job, Descent<D, Real>& memory,
            std::vector<Visit>* tasks = nullptr, std::size_t task_size = 0)
      : job_(job),
        memory_(memory),
        near_(job, memory),
        far_(job, memory),
        walk_(job, memory),
        tasks_(tasks),
        task_size_(task_size),
        physics_{job.near.physics.law, job.near.physics.softening / job.sources.units.length},
        local_size_(far_.local_size() * (job.sources.nodes.are_used() ? SofteningNodes::count : 1)),
        is_plain_(fmm::is_plain(job)) {}

  // The fast targets' sources are a prefix of the slow ones'.
  void start_at_root() {
    const Roots& roots = job_.roots;
    CellSet* const pending =
        memory_.pending.reserve((roots.slow.size() + roots.fast.size()) * size);
    std::size_t used = 0;
    const auto add_chunks = [&](const std::vector<CellSet>& sets) {
      for (const auto& [first, cells] : sets) {
        for (std::uint32_t lane = 0; lane < size; lane += length<V>) {
          pending[used] = {{first.family, lane}, cells >> lane & all_lanes};
          if (pending[used].lanes != 0) ++used;
        }
      }
      return used;
    };
    const std::size_t slow = add_chunks(roots.slow), all = add_chunks(roots.fast);
    std::fill_n(memory_.locals.reserve(local_size_), local_size_, Real{0});
    memory_.pending_used = all;
    memory_.locals_used = local_size_;
    const Cells targets = roots_by_kind(job_.targets.families, job_.first_fast);
    for (std::size_t k = 0; k < targets.cells.size(); ++k) {
      visit({targets.cells[k], targets.cells[k].lane, 0, k < targets.slow ? all : slow, {}});
    }
  }

  void start_at(const Descent<D, Real>& top, const Visit& task) {
    const std::size_t count = task.pending_end - task.pending_begin;
    std::copy_n(&top.pending[task.pending_begin], count, memory_.pending.reserve(count));
    std::copy_n(&top.locals[task.local - task.cell.lane], local_size_,
                memory_.locals.reserve(local_size_));
    memory_.pending_used = count;
    memory_.locals_used = local_size_;
    visit({task.cell, task.cell.lane, 0, count, task.errors});
  }

 private:
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;
  using V = Chunk<Real, size>;
  static constexpr unsigned all_lanes = (1U << length<V>)-1;

  using Target = FarTarget<D, Real>;

  Target target_in(Cell cell, Real radius, SofteningRange<Real> softening, bool is_leaf) const {
    const auto common = static_cast<Real>(physics_.softening);
    return {{},
            radius,
            limit_of(cell),
            static_cast<Real>(potential_limit(job_, cell)),
            softening.paired_with(SofteningRange<Real>{common, common}),
            is_leaf};
  }

  void visit(const Visit& at) {
    const Family<D>& family = job_.targets.families[at.cell.family];
    const std::uint32_t children = family.children[at.cell.lane];
    if (job_.scales != nullptr && scale_of(job_, at.cell) < 0) return;
    if (tasks_ != nullptr && (children == 0 || family.count[at.cell.lane] <= task_size_)) {
      return tasks_->push_back(at);
    }

    Target target = target_in(at.cell, job_.targets.of(at.cell)[Tree::radius * size],
                              job_.targets.softening_range(at.cell), children == 0);
    for (std::size_t axis = 0; axis < D; ++axis) {
      target.centre[axis] = family.centre_of_mass[axis][at.cell.lane];
    }
    const std::size_t pending_begin = memory_.pending_used, locals_begin = memory_.locals_used;
    Real* locals = memory_.locals.reserve(locals_begin + local_size_, locals_begin);
    const Local<Real> local{locals + at.local, target.radius};
    ErrorTally errors = at.errors;
    has_met_dense_ = false;
    take_in(target, at.pending_begin, at.pending_end, local, errors);
    const std::size_t pending_end = memory_.pending_used;

    if (children == 0) {
      finish_leaf(at.cell, target, local, errors, pending_begin);
    } else {
      const auto [first, end] = far_.nodes_of(target.softening);
      for (std::size_t node = first; node < end; ++node) {
        job_.operations.l2l(job_.targets, at.cell, far_.at_node(local, node),
                            locals + locals_begin + node * far_.local_size());
      }
      memory_.locals_used += local_size_;
      for (unsigned left = job_.targets.families[children].occupied; left != 0; left &= left - 1) {
        const auto lane = static_cast<std::uint32_t>(__builtin_ctz(left));
        visit({{children, lane}, locals_begin + lane, pending_begin, pending_end, errors});
      }
    }
    if (tasks_ != nullptr) return;  // the listed tasks still need the stacks
    memory_.pending_used = pending_begin;
    memory_.locals_used = locals_begin;
  }

  Real limit_of(Cell cell) const {
    if (job_.scales == nullptr) return std::numeric_limits<Real>::infinity();
    return static_cast<Real>(job_.tolerance * scale_of(job_, cell));
  }

  OpeningTest<Real> opening_test(const Target& target) const {
    double farthest = 0;
    for (const double x : target.centre) farthest = std::max(farthest, std::abs(x));
    return {{physics_.law, physics_.softening},
            job_.operations.order,
            static_cast<Real>(job_.theta),
            target.radius,
            target.limit,
            static_cast<Real>(rounding_at(farthest) / job_.sources.units.length),
            target.potential_limit,
            physics_.law,
            job_.tides};
  }

  // A target that is softer than every source lies beyond the nodes.
  ChunkOpeningTest<D, Real> chunk_test(const Target& target) const {
    const SofteningNodes& nodes = job_.sources.nodes;
    if (!nodes.are_used() || target.softening.greatest > static_cast<Real>(nodes.greatest))
      return {opening_test(target), 0, 0};
    const double gap = nodes.gap_after(nodes.place_of(target.softening.greatest).node);
    return {opening_test(target), job_.sources.first_node_row(), static_cast<Real>(gap)};
  }

  void take_in(const Target& target, std::size_t begin, std::size_t end, Local<Real> local,
               ErrorTally& errors) {
    if (is_plain_) return take_in<true>(target, begin, end, local, errors);
    take_in<false>(target, begin, end, local, errors);
  }

  SofteningRange<V> softenings_between(const Target& target, Cell sources) const {
    SofteningRange<V> range{};
    if (job_.sources.particles.softening != nullptr) {
      const Real* rows = job_.sources.softenings_of(sources);
      range = {load<V>(rows), load<V>(rows + size)};
    }
    return range.paired_with(target.softening);
  }

  // Each pending source is taken into the expansion, or opened if it is the larger cell, or else
  // put back on the stack of pending ones.
  template <bool is_plain>
  [[gnu::flatten]] void take_in(const Target& target, std::size_t begin, std::size_t end,
                                Local<Real> local, ErrorTally& errors) {
    constexpr std::size_t batch = 32;
    ChunkOpeningTest<D, Real> test = chunk_test(target);
    const V open_above = broadcast<V>(target.is_leaf ? Real{-0.5} : target.radius * clearly_larger);
    const Tree sources = job_.sources;
    const double per_length = -1 / sources.units.length;
    const Point<D> centre = target.centre;

    std::size_t count = end - begin, chunks = 0, used = memory_.pending_used;
    std::copy_n(&memory_.pending[begin], count, memory_.queue.reserve(count));
    // In rounds: first the tests, which have no branch, then the opening.
    while (count > 0) {
      CellSet* const queue = memory_.queue.data();
      CellSet* const pending = memory_.pending.reserve(used + count, used);
      const auto entries = far_.make_room(chunks, count);
      std::size_t to_open = 0;
      for (std::size_t first = 0; first < count; first += batch) {
        const std::size_t in_batch = std::min(batch, count - first);
        const CellSet* const sets = queue + first;
        typename ChunkOpeningTest<D, Real>::Candidates candidates[batch];
        for (std::size_t k = 0; k < in_batch; ++k) {
          const Cell cell = sets[k].first;
          candidates[k].multipoles = sources.of(cell);
          __builtin_prefetch(candidates[k].multipoles);
          __builtin_prefetch(candidates[k].multipoles + Tree::spread * size);
          __builtin_prefetch(candidates[k].multipoles + Tree::parent_radius * size);
          for (std::size_t axis = 0; axis < D; ++axis) {
            const double* position = sources.families[cell.family].centre_of_mass[axis] + cell.lane;
            candidates[k].offset[axis] = scaled_offsets<V>(position, centre[axis], per_length);
          }
          test.measure(candidates[k]);
        }
        const auto range = [&](Cell cell) {
          return is_plain ? SofteningRange<V>{} : softenings_between(target, cell);
        };
        for (std::size_t k = 0; k < in_batch; ++k) {
          test.template decide<is_plain>(candidates[k], sets[k].lanes, range(sets[k].first));
        }
        for (std::size_t k = 0; k < in_batch; ++k) {
          const auto [cell, lanes] = sets[k];
          const Real* source = candidates[k].multipoles;
          const unsigned accepted = candidates[k].accepted, rest = lanes & ~accepted;
          const unsigned opened =
              rest & lanes_greater(load<V>(source + Tree::parent_radius * size), open_above);
          test.template tally<is_plain>(candidates[k]);
          entries.write(chunks, candidates[k].offset, source, accepted);
          if constexpr (!is_plain)
            entries.write_softening(chunks, range(cell).middle(), candidates[k].by_nodes);
          chunks += accepted != 0;
          pending[used] = {cell, rest & ~opened};
          used += rest != opened;
          queue[to_open] = {cell, opened};
          to_open += opened != 0;
        }
      }
      memory_.pending_used = used;
      count = open(target, to_open);
      used = memory_.pending_used;
    }

    if (chunks == 0) return;
    if (job_.scales != nullptr) test.add_to(errors, chunks * length<V>);
    errors.anharmonic += far_.translate(chunks, target, local);
  }

  // Cut into many pieces, a small source would pass the test piece by piece, although the error
  // comes from the target's size and adds up over the pieces. The target must be cut instead.
  bool is_dense_beside(const Target& target, Cell source) const {
    return job_.sources.families[source.family].count[source.lane] >
               many_leaves * job_.near.leaf_size &&
           job_.sources.of(source)[Tree::radius * size] < target.radius * clearly_larger;
  }

  // Replaces the first `count` sets of the queue by their cells' children, and returns how many.
  std::size_t open(const Target& target, std::size_t count) {
    CellSet* const queue = memory_.queue.reserve(count * (size + 1), count);
    const Family<D>* const families = job_.sources.families;
    std::size_t end = count;
    for (std::size_t k = 0; k < count; ++k) {
      const auto [cell, lanes] = queue[k];
      unsigned dense = 0;
      for (unsigned left = lanes; left != 0; left &= left - 1) {
        const Cell parent{cell.family, cell.lane + lowest_lane(left)};
        if (is_dense_beside(target, parent)) {
          dense |= 1U << lowest_lane(left);
          continue;
        }
        const std::uint32_t children = families[parent.family].children[parent.lane];
        for (std::uint32_t lane = 0; lane < size; lane += length<V>) {
          queue[end++] = {{children, lane}, families[children].occupied >> lane & all_lanes};
        }
      }
      if (dense == 0) continue;
      has_met_dense_ = true;
      const std::size_t used = memory_.pending_used++;
      memory_.pending.reserve(used + 1, used)[used] = {cell, dense};
    }
    std::copy(queue + count, queue + end, queue);
    return end - count;
  }

  // The field of the pending sources, which were too near for the leaf as a whole.
  void sum_pending(Cell leaf, const Target& target, Group particles, std::size_t pending_begin) {
    const bool are_ordinary_leaves =
        !has_met_dense_ && !job_.has_cut_cells && !job_.near.has_softenings;
    if (are_ordinary_leaves) return near_.sum(leaf, particles, pending_begin);
    const std::size_t pending_end = memory_.pending_used;
    auto* const values = memory_.of_leaf.reserve(particles.count);
    for (std::uint32_t done = 0; done < particles.count;) {
      const Group group{particles.first + done, walk_.next_size(particles.count - done)};
      walk_.walk(group, opening_test(target), pending_begin, pending_end);
      near_.sum(leaf, group, pending_end);
      std::copy_n(memory_.field.values.data(), group.count, values + done);
      walk_.add_to(values + done, job_.tides ? near_.tensor_of(leaf, group.first) : nullptr);
      done += group.count;
    }
    std::swap(memory_.of_leaf, memory_.field.values);
  }

  void finish_leaf(Cell leaf, const Target& target, Local<Real> local, const ErrorTally& errors,
                   std::size_t pending_begin) {
    const Family<D>& family = job_.targets.families[leaf.family];
    const Group group{family.first[leaf.lane], family.count[leaf.lane]};
    if (job_.tides)
      std::fill_n(memory_.tensors.reserve(group.count * D * D), group.count * D * D, 0.0);
    job_.sink->prefetch_results(group);
    sum_pending(leaf, target, group, pending_begin);
    const double far_error = errors.estimate() * error_unit(job_);
    for (std::size_t k = 0; k < group.count; ++k) {
      double& error = memory_.field.values[k].error;
      // The two are independent. This is within 8% of the root of their squares, and cannot
      // overflow.
      error = std::max(error, far_error) + 0.4 * std::min(error, far_error);
    }
    if (job_.tides) {
      job_.operations.l2p_tides(job_.targets, leaf, local, job_.near.physics,
                                memory_.tensors.data());
      return job_.sink->take_tides(leaf, group, memory_.tensors.data(), memory_.field);
    }
    far_.evaluate(leaf, group, target.softening, local, memory_.field.values.data());
    job_.sink->take(leaf, group, memory_.field);
  }

  const DescentJob<D, Real>& job_;
  Descent<D, Real>& memory_;
  NearField<D, Real> near_;
  FarField<D, Real> far_;
  GroupWalk<D, Real> walk_;
  std::vector<Visit>* tasks_;
  std::size_t task_size_;
  Physics physics_;  // in the tree's units
  std::size_t local_size_;
  bool is_plain_;
  bool has_met_dense_ = false;  // whether the present target has left any dense source pending
};

}  // namespace

template <Isa isa, std::size_t D, class Real>
void descend_top(const DescentJob<D, Real>& job, std::size_t task_size, Descent<D, Real>& top,
                 std::vector<Visit>& tasks) {
  Descender<D, Real>(job, top, &tasks, task_size).start_at_root();
}

template <Isa isa, std::size_t D, class Real>
void descend_task(const DescentJob<D, Real>& job, const Descent<D, Real>& top, const Visit& task,
                  Descent<D, Real>& own) {
  Descender<D, Real>(job, own).start_at(top, task);
}

#define GALSIM_INSTANTIATE(D, Real)                                                               \
  template void descend_top<this_isa>(const DescentJob<D, Real>&, std::size_t, Descent<D, Real>&, \
                                      std::vector<Visit>&);                                       \
  template void descend_task<this_isa>(const DescentJob<D, Real>&, const Descent<D, Real>&,       \
                                       const Visit&, Descent<D, Real>&);
GALSIM_INSTANTIATE(2, float)
GALSIM_INSTANTIATE(3, float)
GALSIM_INSTANTIATE(2, double)
GALSIM_INSTANTIATE(3, double)

}  // namespace galsim::fmm
