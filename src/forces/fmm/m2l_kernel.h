// Multipole to local (M2L): the field of far cells, as a Taylor series about a target cell's
// centre.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "parallel/buffer.h"
#include "physics.h"
#include "simd/isa.h"

namespace galsim::fmm {

// Whether a harmonic field saves enough terms to have a kernel of its own.
template <std::size_t D>
constexpr bool may_be_traceless(std::size_t order) {
  return D == 3 && order > 3;
}

// The high orders serve fine accuracies, so they take exact roots and add their least terms first.
constexpr bool rounds_carefully(std::size_t order) { return order > 6; }

// The typical relative error that rounding leaves in one source's field, if that can matter.
template <class Real>
constexpr double m2l_rounding(std::size_t order, Isa isa) {
  if (sizeof(Real) == 8) return 0;
  return rounds_carefully(order) ? careful_rounding : rounding_error(Precision::single, isa);
}

// The cells that one target cell accepted. They come in chunks of siblings, as they lie in memory.
template <std::size_t D, class Real>
struct FarList {
  std::size_t chunks = 0;
  Buffer<unsigned> accepted;           // for each chunk, a bit for each lane
  Buffer<const Real*> multipoles;      // for each chunk
  std::array<Buffer<Real>, D> offset;  // for each lane, from the source to the target
  bool has_softenings = false;
  Buffer<Real> softening;  // for each lane, in place of the physics'
  // The kernel's working memory.
  Storage numbers, packed;
  Buffer<std::uint32_t> by_kind;
};

// A local expansion of minus the potential. Term n is at n * Family::size, so that siblings
// interleave; from degree 1 on it is the derivative times radius^(degree - 1).
template <class Real>
struct Local {
  Real* terms;
  Real radius;
};

// Far from its source, a softened field nearly obeys Laplace's equation, which saves most of the
// terms. It is treated as harmonic if the error from that is within `share` of the source's force,
// plus the lesser of the two limits.
template <class Real>
struct Negligible {
  Real share = 0, in_acceleration = 0, in_potential = 0;
  bool is_of_tides = false;  // `in_acceleration` and the errors are then of the tidal tensor
};

// Adds the list's field to `local`. Returns the estimated error of taking sources for harmonic, and
// of the remainders' series. `physics` has its softening in the tree's units.
template <std::size_t D, class Real>
using M2l = Real (*)(FarList<D, Real>& list, const Physics& physics, bool potentials,
                     Negligible<Real> negligible, Local<Real> local);

template <Isa isa, std::size_t D, class Real>
M2l<D, Real> m2l_of_order(std::size_t order);

}  // namespace galsim::fmm
