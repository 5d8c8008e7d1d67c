// Packs the accepted cells of a far list into full vectors. Only about half of a chunk's siblings
// are accepted, so each vector picks its lanes from the chunks that would fill two.
#pragma once

#include "forces/fmm/expansion_kernel.h"
#include "forces/fmm/radial.h"
#include "simd/sibling_lanes.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

// A vector of source cells, seen from the target. Its unused lanes have no mass.
template <std::size_t D, class Real>
struct PackedSources {
  using V = Vector<Real>;
  static constexpr std::size_t chunk = length<Chunk<Real, Family<D>::size>>;
  static constexpr std::size_t chunks_in_vector = length<V> / chunk;

  V row(std::size_t number) const {
    const std::size_t at = number * Family<D>::size;
    return picker.pick(load_chunks<V, chunk>(multipoles, at),
                       load_chunks<V, chunk>(multipoles + chunks_in_vector, at));
  }
  V squared_distance() const {
    V r2 = {};
    for (const V& coordinate : offset) r2 += coordinate * coordinate;
    return r2;
  }
  Radial<V> law(Law kind) const { return Radial<V>(Softening<Real, V>::by_lane(kind, softening)); }

  V offset[D], mass, radius, softening;
  V t;  // the inverse of their softened distance; it is left to the caller
  LanePicker<Real> picker;
  const Real* const* multipoles;  // of the chunks that it picks from
};

// Returns how many vectors there are, in `list.packed`.
template <std::size_t D, class Real>
std::size_t pack(FarList<D, Real>& list, Real common_softening) {
  using Packed = PackedSources<D, Real>;
  using V = Vector<Real>;
  using Tree = Multipoles<D, Real>;
  constexpr std::size_t chunk = Packed::chunk, window = 2 * Packed::chunks_in_vector;
  constexpr Real nowhere = 0x1p28F;  // beyond every source
  const Real** const multipoles = list.multipoles.reserve(list.chunks + window, list.chunks);
  std::fill_n(multipoles + list.chunks, window, multipoles[0]);
  list.packed.reserve(list.chunks * sizeof(Packed), 0);
  auto* const packed = static_cast<Packed*>(list.packed.data());
  std::size_t vectors = 0;
  const auto add = [&](std::size_t first, const LanePicker<Real>& picker, auto is_used) {
    Packed& sources = packed[vectors++];
    sources.picker = picker;
    sources.multipoles = &list.multipoles[first];
    const auto listed = [&](const Buffer<Real>& values) {
      return picker.pick(load<V>(&values[first * chunk]),
                         load<V>(&values[first * chunk + length<V>]));
    };
    for (std::size_t axis = 0; axis < D; ++axis)
      sources.offset[axis] = is_used ? listed(list.offset[axis]) : V{} + nowhere;
    sources.mass = is_used ? sources.row(Tree::mass) : V{};
    sources.radius = is_used ? sources.row(Tree::radius) : V{};
    sources.softening = !list.has_softenings ? V{} + common_softening
                        : is_used            ? listed(list.softening)
                                             : V{};
  };

  if constexpr (!picks_lanes) {
    for (std::size_t k = 0; k < list.chunks; ++k) add(k, {}, lane_mask<V>(list.accepted[k]));
  } else {
    // The accepted lanes are numbered through all the chunks.
    using Numbers = typename LanePicker<Real>::Numbers;
    using Number = Element<Numbers>;
    list.numbers.reserve((list.chunks * chunk + length<V>)*sizeof(Number), 0);
    auto* const numbers = static_cast<Number*>(list.numbers.data());
    std::size_t count = 0;
    for (std::size_t k = 0; k < list.chunks; ++k) {
      const Numbers own = lane_numbers<Numbers>() + static_cast<Number>(k * chunk);
      store(numbers + count, Numbers(to_front(list.accepted[k], V(own))));
      count += static_cast<std::size_t>(__builtin_popcount(list.accepted[k]));
    }
    store(numbers + count, broadcast<Numbers>(INT32_MAX));
    for (std::size_t done = 0; done < count;) {
      const std::size_t first = static_cast<std::size_t>(numbers[done]) / chunk;
      const Numbers from_first = load<Numbers>(numbers + done) - static_cast<Number>(first * chunk);
      const auto is_used = from_first < static_cast<Number>(window * chunk);
      add(first, LanePicker<Real>(is_used ? from_first : Numbers{} + from_first[0]), is_used);
      done +=
          static_cast<std::size_t>(__builtin_popcount(lanes_greater(is_used ? V{} + 1 : V{}, V{})));
    }
  }
  return vectors;
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
