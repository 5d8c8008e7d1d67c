// One pass over the trees in one precision: multipoles upwards, local expansions downwards.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "forces/fmm/cell_softenings.h"
#include "forces/fmm/descent_kernel.h"
#include "forces/fmm/essential_tree.h"
#include "forces/force_method.h"
#include "tree/regions.h"

namespace galsim::fmm {

struct Effort {
  std::uint64_t interactions = 0;
  std::uint64_t far_work = 0;  // the expansions, in interactions that would take as long
  std::uint64_t in_tree = 0;   // the sources, if a tree of them was used
};

template <std::size_t D, class Real>
class Pass {
 public:
  Pass(Processor& processor, std::size_t order)
      : processor_(processor),
        operations_(with_isa(processor.isa,
                             [&](auto isa) { return operations_of_order<isa, D, Real>(order); })),
        workers_(processor.pool.size()) {}

  const Operations<D, Real>& operations() const { return operations_; }
  M2p<D, Real> m2p(bool tides) const {
    return with_isa(processor_.isa,
                    [&](auto isa) { return m2p_of_order<isa, D, Real>(operations_.order, tides); });
  }

  // Says whether any pair is softened in the passes to come, and which nodes they interpolate
  // between. Both decide which rows a cell has, so a change has the multipoles formed again.
  void set_softening(bool softened, SofteningNodes nodes) {
    if (std::exchange(nodes_, nodes).are_used() != nodes.are_used()) forget_sources();
    const bool is_traceless = !softened && may_be_traceless<D>(operations_.order);
    if (std::exchange(is_traceless_, is_traceless) != is_traceless) forget_sources();
  }

  // The multipoles of a tree of sources, formed when they are first needed in these units.
  Multipoles<D, Real> of_sources(std::size_t sign, const Tree<D>& tree, const Units& units) {
    if (std::exchange(formed_in_[sign], units.length) != units.length)
      compute_multipoles(tree, units, sources_[sign]);
    return view(tree, units, sources_[sign]);
  }
  void forget_sources() { formed_in_ = {}; }

  // Points have no moments, but their cells need radii.
  Multipoles<D, Real> of_points(const Tree<D>& tree, const Units& units) {
    compute_multipoles(tree, units, points_);
    return view(tree, units, points_);
  }

  // The same for a descent for tides, whether or not the targets are the sources.
  Multipoles<D, Real> of_tidal_targets(const Tree<D>& tree, const Units& units) {
    const Multipoles<D, Real> targets = of_points(tree, units);
    if (tree.sorted().count > 0) widen_points(targets, Cell{});
    return targets;
  }

  void descend(const DescentJob<D, Real>& job, Effort& effort) {
    const auto all = [](Group /*targets*/) { return true; };
    descend_where(all, job, effort);
  }

  // A descent that includes the other ranks' sources, which are appended to `tree`. Targets that
  // need only the outlines go first, while the details for the rest are in transit.
  void descend_on_ranks(Ranks& ranks, DescentJob<D, Real> job, const Cells& regions,
                        std::size_t sign, Tree<D>& tree, std::size_t on_all_ranks, Effort& effort) {
    const bool goes_whole = on_all_ranks <= max_sent_whole;
    EssentialTrees<D, Real> others(
        ranks, processor_.pool, job,
        {tree, sources_[sign], outline_of(tree, job.first_fast, goes_whole ? 1 : max_outline),
         goes_whole});
    for (const Cell cell : others.import_outlines(regions)) compute_cell(job.sources, cell);
    const auto waiting = [&](Group targets) { return others.awaits_details(targets); };
    others.import_details([&] { descend_where(std::not_fn(waiting), job, effort, &ranks); });
    if (!goes_whole) descend_where(waiting, job, effort);
  }

 private:
  struct alignas(cache_line) Worker : Descent<D, Real> {};

  // Descends to the leaves of the tasks whose targets are wanted. `in_transit` is given while
  // messages are under way, so that they can be kept moving.
  template <class IsWanted>
  void descend_where(const IsWanted& is_wanted, const DescentJob<D, Real>& job, Effort& effort,
                     Ranks* in_transit = nullptr) {
    if (job.targets.particles.count == 0) return;
    const std::size_t task_size =
        std::clamp<std::size_t>(job.targets.particles.count / 16, 256, 8192);
    tasks_.clear();
    with_isa(processor_.isa, [&](auto isa) {
      descend_top<isa>(job, task_size, top_, tasks_);
      processor_.pool.for_each(tasks_.size(), [&](std::size_t task, std::size_t worker) {
        const auto [number, lane] = tasks_[task].cell;
        const Family<D>& family = job.targets.families[number];
        if (!is_wanted(Group{family.first[lane], family.count[lane]})) return;
        descend_task<isa>(job, top_, tasks_[task], workers_[worker]);
        if (in_transit != nullptr && worker == 0) in_transit->keep_parcels_moving();
      });
    });
    for (Worker& worker : workers_) {
      effort.interactions += std::exchange(worker.field.interactions, 0);
      effort.far_work += std::exchange(worker.far_lanes, 0) * terms_below<D>(operations_.order + 1);
    }
  }

  Multipoles<D, Real> view(const Tree<D>& tree, const Units& units, Buffer<Real>& store) const {
    return {tree.families(),
            tree.sorted(),
            units,
            store.data(),
            stride_of(tree),
            is_traceless_,
            tree.sorted().softening != nullptr ? nodes_ : SofteningNodes{}};
  }

  std::size_t stride_of(const Tree<D>& tree) const {
    const std::size_t rows = Multipoles<D, Real>::rows(operations_.order, is_traceless_);
    const std::size_t of_softenings = nodes_.are_used() ? 2 + SofteningMoments::rows : 2;
    return (rows + (tree.sorted().softening != nullptr ? of_softenings : 0)) * Family<D>::size;
  }

  void compute_multipoles(const Tree<D>& tree, const Units& units, Buffer<Real>& store) {
    // The root has no siblings.
    std::fill_n(store.reserve(tree.family_bound() * stride_of(tree)), stride_of(tree), Real{0});
    const Multipoles<D, Real> multipoles = view(tree, units, store);
    processor_.pool.for_each(tree.subtrees().size(), [&](std::size_t k, std::size_t /*worker*/) {
      compute_below(multipoles, tree.subtrees()[k].cell);
    });
    for (const Cell cell : tree.top_cells()) compute_cell(multipoles, cell);
  }

  void compute_below(const Multipoles<D, Real>& tree, Cell cell) const {
    for_each_child(tree.families, cell, [&](Cell child) { compute_below(tree, child); });
    compute_cell(tree, cell);
  }

  // A local expansion holds its second derivatives times its radius, so targets at one point need a
  // radius all the same.
  static void widen_points(const Multipoles<D, Real>& tree, Cell cell, Real parents = 0) {
    Real& radius = tree.of(cell)[Multipoles<D, Real>::radius * Family<D>::size];
    constexpr Real least = sizeof(Real) == 4 ? 0x1p-30F : 0x1p-100F;  // or those would underflow
    radius = std::max(radius > 0 ? radius : parents / 64, least);
    for_each_child(tree.families, cell, [&](Cell child) { widen_points(tree, child, radius); });
  }

  void compute_cell(const Multipoles<D, Real>& tree, Cell cell) const {
    operations_.compute_multipoles(tree, cell);
    if (tree.particles.softening != nullptr) summarise_softenings(tree, cell);
  }

  Processor& processor_;
  Operations<D, Real> operations_;
  bool is_traceless_ = false;
  SofteningNodes nodes_;  // in the units of the tree
  std::array<Buffer<Real>, 2> sources_;
  std::array<double, 2> formed_in_{};  // the unit of length, or 0
  Buffer<Real> points_;
  Descent<D, Real> top_;
  std::vector<Visit> tasks_;
  std::vector<Worker> workers_;
};

}  // namespace galsim::fmm
