// The dual-tree walk. Going down the tree of targets, each cell takes into its local expansion the
// source cells that are accurate enough, and hands the rest to its children. What is left at a
// leaf goes to its particles (group_walk.h).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "forces/fmm/error_tally.h"
#include "forces/fmm/expansion_kernel.h"
#include "forces/fmm/m2p_kernel.h"
#include "forces/fmm/plan.h"
#include "tree/kinds.h"

namespace galsim::fmm {

// Some cells of one chunk of siblings, a bit for each.
struct CellSet {
  Cell first;
  std::uint32_t lanes;
};

// The source cells that a descent starts with, each set of one whole family.
struct Roots {
  std::vector<CellSet> slow, fast;
};

// Receives the field of each target leaf.
template <std::size_t D>
class LeafSink {
 public:
  virtual void prefetch_results(Group particles) = 0;  // of the next leaf
  virtual void take(Cell leaf, Group particles, GroupField<D>& field) = 0;
  // In a descent for tides, `field` has only their estimated errors.
  virtual void take_tides(Cell leaf, Group particles, const double* tensors,
                          GroupField<D>& field) = 0;

 protected:
  ~LeafSink() = default;
};

template <std::size_t D, class Real>
struct DescentJob {
  Operations<D, Real> operations;
  M2p<D, Real> m2p;
  Multipoles<D, Real> sources, targets;
  Roots roots;
  GroupJob<D> near;
  double rounding =
      0;  // the rounding error allowed in a near field that is no stronger than the scale
  // Two cells interact only if the sum of their radii is below theta times their distance,
  double theta = 0;
  // and if the estimated error is within `tolerance` times the target cell's scale: its least
  // acceleration, in the tree's units. Cells whose scale is negative are skipped.
  double tolerance = 0;
  const double* scales = nullptr;  // null for theta alone
  // Likewise for potentials, if they are wanted: the least depth of the potential in each cell.
  const double* depths = nullptr;
  bool tides = false;  // the tidal tensor is wanted in place of the field, and the scales are its
  bool has_cut_cells = false;  // other ranks may have sent cells without their parts
  LeafSink<D>* sink = nullptr;
  // The targets from this one on are fast, and do not feel the fast sources.
  std::size_t first_fast = no_fast;
};

template <std::size_t D, class Real>
double scale_of(const DescentJob<D, Real>& job, Cell cell) {
  return job.scales[cell.family * Family<D>::size + cell.lane];
}

// Whether one smooth law holds between all cells, and no tides are wanted.
template <std::size_t D, class Real>
bool is_plain(const DescentJob<D, Real>& job) {
  const Physics& physics = job.near.physics;
  return !job.near.has_softenings && !job.tides &&
         (physics.law != Law::spline || physics.softening / job.sources.units.length == 0);
}

// The caller's acceleration, for 1 in the tree's units.
template <std::size_t D, class Real>
double acceleration_unit(const DescentJob<D, Real>& job) {
  return std::abs(job.sources.units.acceleration(job.near.physics));
}

// Likewise for an estimated error.
template <std::size_t D, class Real>
double error_unit(const DescentJob<D, Real>& job) {
  return acceleration_unit(job) / (job.tides ? job.sources.units.length / tidal_margin(D) : 1);
}

// The limit of one source's estimated error in the potential, for a cell of the targets.
template <std::size_t D, class Real>
double potential_limit(const DescentJob<D, Real>& job, Cell cell) {
  if (job.depths == nullptr) return HUGE_VAL;
  return job.tolerance * job.depths[cell.family * Family<D>::size + cell.lane];
}

// A target cell to visit, with the local expansion and the pending sources that it inherits from
// its ancestors. Both lie in the stacks of a Descent.
struct Visit {
  Cell cell;
  std::size_t local;                       // where its expansion starts
  std::size_t pending_begin, pending_end;  // the sources that it has yet to account for
  ErrorTally errors;
};

// One thread's working memory.
template <std::size_t D, class Real>
struct Descent {
  Buffer<Real> locals;
  Buffer<CellSet> pending, queue;
  std::size_t locals_used = 0, pending_used = 0;
  FarList<D, Real> far;
  Buffer<unsigned>
      interpolated;  // for each chunk of `far`, the lanes whose softening depends on the node
  Buffer<Real> shared_local;
  Buffer<typename GroupField<D>::Value> at_nodes;
  Buffer<Cell> candidates;
  Buffer<PointSource<D, Real>> point_sources;
  Buffer<Real> pair_softenings;
  PointCache<Real> point_cache;
  Buffer<Interaction> near_points;
  Buffer<Group> near_runs;
  Buffer<double> point_softenings;
  GroupField<D> field;
  Buffer<typename GroupField<D>::Value> of_leaf;
  Buffer<double> tensors;  // of a leaf's particles
  std::uint64_t far_lanes = 0;
};

// Walks from the root down to cells of at most `task_size` targets, and lists those in `tasks`.
template <Isa isa, std::size_t D, class Real>
void descend_top(const DescentJob<D, Real>& job, std::size_t task_size, Descent<D, Real>& top,
                 std::vector<Visit>& tasks);

// Walks on from one of those cells to its leaves.
template <Isa isa, std::size_t D, class Real>
void descend_task(const DescentJob<D, Real>& job, const Descent<D, Real>& top, const Visit& task,
                  Descent<D, Real>& own);

}  // namespace galsim::fmm
