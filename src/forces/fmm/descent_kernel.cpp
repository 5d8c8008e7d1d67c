#include "forces/fmm/descent_kernel.h"

#include <limits>
#include <utility>

#include "forces/fmm/chunk_opening_test.h"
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
        tasks_(tasks),
        task_size_(task_size),
        physics_{job.near.physics.law, job.near.physics.softening / job.sources.units.length},
        local_size_(terms_below<D>(job.operations.order + 1) * size),
        is_plain_(fmm::is_plain(job)) {
    memory_.far.has_softenings = job.near.has_softenings;
  }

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
  // An offset beyond every source, for the lanes that hold none.
  static constexpr Real nowhere = 0x1p28F;

  // A cell of the targets' tree, or one particle.
  struct Target {
    Point<D> centre;
    Real radius;
    Real limit;  // of the estimated error of one interaction
    Real potential_limit;
    SofteningRange<Real> softening;
    bool is_leaf, is_particle = false;
  };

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
    take_in(target, at.pending_begin, at.pending_end, local, errors);
    const std::size_t pending_end = memory_.pending_used;

    if (children == 0) {
      finish_leaf(at.cell, local, errors, pending_begin);
    } else {
      job_.operations.l2l(job_.targets, at.cell, local, locals + locals_begin);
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

  // Returns the lanes with cells that another rank sent without their children. That rank chose
  // them to suit every target here, so a single particle accepts them, and their errors count as
  // usual.
  unsigned cut_lanes(CellSet set) const {
    using Counts = Vector<std::uint32_t, length<V>>;
    const std::uint32_t* counts = job_.sources.families[set.first.family].count + set.first.lane;
    return set.lanes & ~lanes_greater(load<Counts>(counts), Counts{});
  }

  // Each pending source is taken into the expansion, or opened if it is the larger cell, or else
  // put back on the stack of pending ones.
  template <bool is_plain>
  [[gnu::flatten]] void take_in(const Target& target, std::size_t begin, std::size_t end,
                                Local<Real> local, ErrorTally& errors) {
    constexpr std::size_t batch = 32;
    ChunkOpeningTest<D, Real> test(opening_test(target));
    const V open_above = broadcast<V>(target.is_leaf ? Real{-0.5} : target.radius * clearly_larger);
    const Tree sources = job_.sources;
    const double per_length = -1 / sources.units.length;
    const Point<D> centre = target.centre;

    FarList<D, Real>& far = memory_.far;
    std::size_t count = end - begin, chunks = 0, used = memory_.pending_used;
    std::copy_n(&memory_.pending[begin], count, memory_.queue.reserve(count));
    // In rounds: first the tests, which have no branch, then the opening.
    while (count > 0) {
      CellSet* const queue = memory_.queue.data();
      CellSet* const pending = memory_.pending.reserve(used + count, used);
      const FarEntries entries = make_room(chunks, count);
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
          if (target.is_particle) candidates[k].accepted |= cut_lanes(sets[k]);
        }
        for (std::size_t k = 0; k < in_batch; ++k) {
          const auto [cell, lanes] = sets[k];
          const Real* source = candidates[k].multipoles;
          const unsigned accepted = candidates[k].accepted, rest = lanes & ~accepted;
          const unsigned opened =
              rest & lanes_greater(load<V>(source + Tree::parent_radius * size), open_above);
          test.template tally<is_plain>(candidates[k]);
          entries.write(chunks, candidates[k].offset, source, accepted);
          if constexpr (!is_plain) entries.write_softening(chunks, range(cell).middle(), accepted);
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
    memory_.far_lanes += chunks * length<V>;
    far.chunks = round_up(chunks, lanes<Real> / length<V>);
    const FarEntries entries = make_room(chunks, far.chunks - chunks);
    for (; chunks < far.chunks; ++chunks) {
      entries.write(chunks, {}, far.multipoles[0], 0);
      if constexpr (!is_plain) entries.write_softening(chunks, V{}, 0);
    }
    const auto m2l = target.is_particle && !job_.tides ? job_.operations.m2p : job_.operations.m2l;
    errors.anharmonic += m2l(far, physics_, job_.near.potentials, negligible_for(target), local);
  }

  // The errors from taking a softened field for harmonic have one sign, so each must be small;
  // the more so as a higher order has more sources.
  Negligible<Real> negligible_for(const Target& target) const {
    const Real share = 4 / static_cast<Real>(job_.operations.order * job_.operations.order);
    if (job_.tides) return {};
    if (job_.scales == nullptr) return {static_cast<Real>(job_.rounding)};
    return {0, share * target.limit, share * target.potential_limit};
  }

  struct FarEntries {
    void write(std::size_t chunk, const V (&offsets)[D], const Real* source, unsigned lanes) const {
      const auto taken = lane_mask<V>(lanes);
      const std::size_t at = chunk * length<V>;
      for (std::size_t axis = 0; axis < D; ++axis) {
        store(offset[axis] + at, taken ? offsets[axis] : broadcast<V>(nowhere));
      }
      store(mass + at, taken ? load<V>(source + Tree::mass * size) : V{});
      store(radius + at, taken ? load<V>(source + Tree::radius * size) : V{});
      multipoles[chunk] = source;
    }

    void write_softening(std::size_t chunk, V lengths, unsigned lanes) const {
      store(softening + chunk * length<V>, lane_mask<V>(lanes) ? lengths : V{});
    }

    Real *offset[D], *mass, *radius, *softening;
    const Real** multipoles;
  };

  FarEntries make_room(std::size_t chunks, std::size_t more) {
    FarList<D, Real>& far = memory_.far;
    const std::size_t kept = chunks * length<V>, room = kept + more * length<V>;
    FarEntries entries{{},
                       far.mass.reserve(room, kept),
                       far.radius.reserve(room, kept),
                       is_plain_ ? nullptr : far.softening.reserve(room, kept),
                       far.multipoles.reserve(chunks + more, chunks)};
    for (std::size_t axis = 0; axis < D; ++axis) {
      entries.offset[axis] = far.offset[axis].reserve(room, kept);
    }
    return entries;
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
      const std::size_t used = memory_.pending_used++;
      memory_.pending.reserve(used + 1, used)[used] = {cell, dense};
    }
    std::copy(queue + count, queue + end, queue);
    return end - count;
  }

  // The result is in the caller's units.
  double estimate_of(const ErrorTally& errors) const {
    return errors.estimate() * acceleration_unit(job_) /
           (job_.tides ? job_.sources.units.length / tidal_margin(D) : 1);
  }

  // Adds the field of the pending sources, treating each particle of a leaf as a child of radius 0.
  void add_one_by_one(Cell leaf, Group group, std::size_t pending_begin) {
    // These sources are the pieces of one cluster, and their errors add up more than is usual.
    constexpr Real for_one_cluster = 2;
    const std::size_t pending_end = memory_.pending_used;
    const Units& units = job_.sources.units;
    std::swap(memory_.one_by_one, memory_.field.values);
    Real* terms = &memory_.locals[memory_.locals_used];
    for (std::uint32_t k = 0; k < group.count; ++k) {
      const auto softening =
          static_cast<Real>(softening_of(job_.near.targets, group.first + k) / units.length);
      Target particle = target_in(leaf, 0, {softening, softening}, true);
      particle.is_particle = true;
      particle.limit /= for_one_cluster;
      for (std::size_t axis = 0; axis < D; ++axis) {
        particle.centre[axis] = job_.near.targets.position[axis][group.first + k];
      }
      for (std::size_t n = 0; n < (job_.tides ? local_size_ / size : 1 + D); ++n)
        terms[n * size] = 0;
      ErrorTally errors;
      take_in(particle, pending_begin, pending_end,
              {terms, job_.tides ? Real{radius_of_a_point} : 0}, errors);
      for (std::size_t n = 0; job_.tides && n < D * D; ++n) {
        const double value = terms[fmm::terms<D>.of_tensor(n) * size] / radius_of_a_point;
        near_.tensor_of(leaf, group.first + k)[n] +=
            value * units.acceleration(job_.near.physics) / units.length;
      }
      typename GroupField<D>::Value near{};
      if (memory_.pending_used > pending_end) {
        near_.sum(leaf, {group.first + k, 1}, pending_end);
        near = memory_.field.values[0];
      }

      auto& value = memory_.one_by_one[k];
      value.error += near.error + for_one_cluster * estimate_of(errors);
      value.potential += near.potential - terms[0] * units.potential(job_.near.physics);
      for (std::size_t axis = 0; axis < D; ++axis) {
        value.acceleration[axis] +=
            near.acceleration[axis] +
            terms[(1 + axis) * size] * units.acceleration(job_.near.physics);
      }
    }
    std::swap(memory_.one_by_one, memory_.field.values);
  }

  void finish_leaf(Cell leaf, Local<Real> local, const ErrorTally& errors,
                   std::size_t pending_begin) {
    const Family<D>& family = job_.targets.families[leaf.family];
    const Group group{family.first[leaf.lane], family.count[leaf.lane]};
    if (job_.tides)
      std::fill_n(memory_.tensors.reserve(group.count * D * D), group.count * D * D, 0.0);
    job_.sink->expect(group);
    near_.sum(leaf, group, pending_begin);
    if (memory_.pending_used > pending_begin) add_one_by_one(leaf, group, pending_begin);
    const double far_error = estimate_of(errors);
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
    job_.operations.l2p(job_.targets, leaf, local, job_.near, memory_.field.values.data());
    job_.sink->take(leaf, group, memory_.field);
  }

  const DescentJob<D, Real>& job_;
  Descent<D, Real>& memory_;
  NearField<D, Real> near_;
  std::vector<Visit>* tasks_;
  std::size_t task_size_;
  Physics physics_;  // in the tree's units
  std::size_t local_size_;
  bool is_plain_;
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
