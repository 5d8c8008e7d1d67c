// The far field of a target: the source cells that it accepts are listed, and then translated into
// its local expansion.
#pragma once

#include "forces/fmm/descent_kernel.h"
#include "forces/softenings.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

// A cell of the targets' tree.
template <std::size_t D, class Real>
struct FarTarget {
  Point<D> centre;
  Real radius;
  Real limit;  // of the estimated error of one interaction
  Real potential_limit;
  SofteningRange<Real> softening;
  bool is_leaf;
};

template <std::size_t D, class Real>
class FarField {
  using Tree = Multipoles<D, Real>;
  static constexpr std::size_t size = Family<D>::size;
  using V = Chunk<Real, size>;

 public:
  // The nodes [first, end), each of which has a local expansion. Without nodes there is one.
  struct Nodes {
    std::size_t first = 0, end = 1;
  };

  // The places in the list that a descent writes to.
  struct Entries {
    void write(std::size_t chunk, const V (&offsets)[D], const Real* source, unsigned lanes) const {
      for (std::size_t axis = 0; axis < D; ++axis)
        store(offset[axis] + chunk * length<V>, offsets[axis]);
      multipoles[chunk] = source;
      accepted[chunk] = lanes;
    }

    // The lanes `by_nodes` get their softenings later.
    void write_softening(std::size_t chunk, V lengths, unsigned by_nodes) const {
      store(softening + chunk * length<V>, lengths);
      interpolated[chunk] = accepted[chunk] & by_nodes;
    }

    Real *offset[D], *softening;
    const Real** multipoles;
    unsigned *accepted, *interpolated;
  };

  FarField(const DescentJob<D, Real>& job, Descent<D, Real>& memory)
      : job_(job),
        memory_(memory),
        list_(memory.far),
        physics_{job.near.physics.law, job.near.physics.softening / job.sources.units.length} {
    list_.has_softenings = job.near.has_softenings;
  }

  // The values of one local expansion, interleaved with those of its siblings.
  std::size_t local_size() const { return terms_below<D>(job_.operations.order + 1) * size; }
  Local<Real> at_node(Local<Real> local, std::size_t node) const {
    return {local.terms + node * local_size(), local.radius};
  }

  Nodes nodes_of(SofteningRange<Real> softening) const {
    const SofteningNodes& nodes = job_.sources.nodes;
    if (!nodes.are_used()) return {};
    return {nodes.place_of(softening.least).node, nodes.place_of(softening.greatest).node + 2};
  }

  // Room for `more` chunks after the first `chunks`.
  Entries make_room(std::size_t chunks, std::size_t more) {
    const std::size_t kept = chunks * length<V>, room = kept + more * length<V>;
    Entries entries{{},
                    is_plain_ ? nullptr : list_.softening.reserve(room, kept),
                    list_.multipoles.reserve(chunks + more, chunks),
                    list_.accepted.reserve(chunks + more, chunks),
                    is_plain_ ? nullptr : memory_.interpolated.reserve(chunks + more, chunks)};
    for (std::size_t axis = 0; axis < D; ++axis)
      entries.offset[axis] = list_.offset[axis].reserve(room, kept);
    return entries;
  }

  // Adds the field of the listed chunks to `local`. Returns the errors that Negligible describes.
  Real translate(std::size_t chunks, const FarTarget<D, Real>& target, Local<Real> local) {
    list_.chunks = chunks;
    const auto add_to = [&](Local<Real> to) {
      memory_.far_lanes += list_.chunks * length<V>;
      return job_.operations.m2l(list_, physics_, job_.near.potentials, negligible_for(target), to);
    };
    if (!job_.sources.nodes.are_used()) return add_to(local);

    const auto [first, end] = nodes_of(target.softening);
    const unsigned* const interpolated = memory_.interpolated.data();
    Real error = 0;
    if (std::all_of(interpolated, interpolated + list_.chunks,
                    [](unsigned set) { return set == 0; })) {
      Real* const shared = memory_.shared_local.reserve(local_size());
      std::fill_n(shared, local_size(), Real{0});
      error = add_to({shared, local.radius});
      for (std::size_t node = first; node < end; ++node) {
        for (std::size_t n = 0; n < local_size(); n += size)
          at_node(local, node).terms[n] += shared[n];
      }
      return error;
    }
    for (std::size_t node = first; node < end; ++node) {
      take_softenings_at(node);
      error = std::max(error, add_to(at_node(local, node)));
    }
    return error;
  }

  // Adds the field of a leaf's expansions at its particles to `values`.
  void evaluate(Cell leaf, Group group, SofteningRange<Real> softening, Local<Real> local,
                typename GroupField<D>::Value* values) {
    const SofteningNodes& nodes = job_.sources.nodes;
    if (!nodes.are_used()) return job_.operations.l2p(job_.targets, leaf, local, job_.near, values);
    const auto [first, end] = nodes_of(softening);
    auto* const of_nodes = memory_.at_nodes.reserve(end * group.count);
    std::fill_n(of_nodes, end * group.count, typename GroupField<D>::Value{});
    for (std::size_t node = first; node < end; ++node)
      job_.operations.l2p(job_.targets, leaf, at_node(local, node), job_.near,
                          of_nodes + node * group.count);
    for (std::size_t k = 0; k < group.count; ++k) {
      const double own =
          softening_of(job_.near.targets, group.first + k) / job_.sources.units.length;
      const auto [node, share] = nodes.place_of(static_cast<Real>(own));
      const auto &below = of_nodes[node * group.count + k],
                 &above = of_nodes[(node + 1) * group.count + k];
      for (std::size_t axis = 0; axis < D; ++axis)
        values[k].acceleration[axis] +=
            (1 - share) * below.acceleration[axis] + share * above.acceleration[axis];
      values[k].potential += (1 - share) * below.potential + share * above.potential;
    }
  }

 private:
  // Gives the interpolated sources the softenings that a node sees them with.
  void take_softenings_at(std::size_t node) {
    for (std::size_t chunk = 0; chunk < list_.chunks; ++chunk) {
      const V lengths =
          load<V>(list_.multipoles[chunk] + (job_.sources.first_node_row() + node) * size);
      Real* const listed = &list_.softening[chunk * length<V>];
      store(listed, lane_mask<V>(memory_.interpolated[chunk]) ? lengths : load<V>(listed));
    }
  }

  // The errors from taking a softened field for harmonic have one sign, so each must be small;
  // the more so as a higher order has more sources.
  Negligible<Real> negligible_for(const FarTarget<D, Real>& target) const {
    const Real share = 4 / static_cast<Real>(job_.operations.order * job_.operations.order);
    if (job_.scales == nullptr) return {job_.tides ? 0 : static_cast<Real>(job_.rounding)};
    return {0, share * target.limit, share * target.potential_limit, job_.tides};
  }

  const DescentJob<D, Real>& job_;
  Descent<D, Real>& memory_;
  FarList<D, Real>& list_;
  Physics physics_;  // in the tree's units
  bool is_plain_ = is_plain(job_);
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
