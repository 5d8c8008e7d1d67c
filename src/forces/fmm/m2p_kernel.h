// Multipole to particle (M2P): the field of some cells at a group of targets, one in each vector
// lane.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "forces/fmm/expansion_kernel.h"

namespace galsim::fmm {

// The targets, in the tree's units and from an origin of their own. Unused lanes repeat the first
// target of their vector.
template <std::size_t D, class Real>
struct PointGroup {
  static constexpr std::size_t most = 64;

  alignas(cache_line) Real position[D][most];
  // The results: minus the potential and then the acceleration, or else the D by D tidal tensor.
  alignas(cache_line) Real field[D * D][most];
  std::size_t vectors;
};

template <std::size_t D, class Real>
struct PointSource {
  Cell cell;
  Real centre[D];  // from the group's origin
};

// Neighbouring groups meet the same cells, so a thread keeps the coefficients of the latest
// families.
template <class Real>
struct PointCache {
  static constexpr std::size_t slots = 64;

  void clear() { family.fill(UINT32_MAX); }

  std::array<std::uint32_t, slots> family;
  Buffer<Real> coefficients;
};

template <std::size_t D, class Real>
struct PointJob {
  const Multipoles<D, Real>& tree;
  const PointSource<D, Real>* sources;
  std::size_t count;
  Physics physics;        // its softening is in the tree's units
  const Real* softening;  // in place of that, for each source and vector of targets; may be null
};

// Adds the sources' field to the group's.
template <std::size_t D, class Real>
using M2p = void (*)(const PointJob<D, Real>& job, PointCache<Real>& cache,
                     PointGroup<D, Real>& group);

template <Isa isa, std::size_t D, class Real>
M2p<D, Real> m2p_of_order(std::size_t order, bool tides);

}  // namespace galsim::fmm
