// Particle to particle (P2P): the field of a list of point masses at some targets. It is the inner
// loop of the tree methods.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "parallel/buffer.h"
#include "physics.h"
#include "simd/isa.h"

namespace galsim {

// The least that a list with remainders resolves. Its inverse cube still fits a float.
constexpr float least_offset = 0x1p-38F;

// Point masses in a kernel's units, one array per field.
template <std::size_t D, class Real>
struct MassList {
  // A list is padded to a whole number of the widest vectors.
  static constexpr std::size_t padding = cache_line / sizeof(Real);

  // The padding is massless, and far enough from any target not to count as its neighbour.
  void pad() {
    for (std::size_t k = 0; k < padding; ++k) {
      for (Buffer<Real>& axis : position) axis[count + k] = 1000;
      mass[count + k] = 0;
      if (has_softenings) softening[count + k] = 0;
      for (std::size_t axis = 0; has_remainders && axis < D; ++axis) remainder[axis][count + k] = 0;
    }
  }

  std::array<Buffer<Real>, D> position;
  Buffer<Real> mass;
  std::size_t count = 0;
  std::size_t own = SIZE_MAX;  // the targets themselves are among the first so many
  // With these, a pair takes the larger of the mass's softening and the target's.
  bool has_softenings = false;
  Buffer<Real> softening;
  // What rounding to float took from the positions. With these, the offset between two close
  // particles is as exact as a float can be (Gaburov, Harfst and Portegies Zwart 2009, New Astron.
  // 14, 630). They are summed at `careful` precision.
  bool has_remainders = false;
  std::array<Buffer<Real>, D> remainder;
};

template <std::size_t D, class Real>
struct Target {
  std::array<Real, D> position, remainder;
  Real own_mass;   // if the target is itself on the list
  Real softening;  // if the list has softenings
  // The results, without G.
  std::array<Real, D> acceleration;
  Real potential;
  // In float only: at least the sum of |m| f(r) over the other masses. An error in the offsets
  // changes the acceleration by up to about this much for each unit of length.
  Real tidal_sum;
};

struct P2pSettings {
  Law law = Law::plummer;
  double softening = 0;  // in the list's units, for a list without softenings
  Precision precision = Precision::fine;
  bool potentials = false;
  // In float only: masses at a target's own place are counted, and left out of its tidal sum.
  bool counts_coincident = false;
};

// Sums the forces of a padded list on each target, and returns the count of coincident masses. The
// lanes hold masses and not targets, so they are full however few the targets are.
template <Isa isa, std::size_t D, class Real>
std::size_t p2p(const P2pSettings& settings, const MassList<D, Real>& list,
                Target<D, Real>* targets, std::size_t count);

}  // namespace galsim
