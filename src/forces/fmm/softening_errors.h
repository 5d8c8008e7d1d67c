// Two errors of an expansion that its order does not govern: the spline is not one smooth function,
// and the pairs of particles in two cells may not all take one softening.
//
// The functions take numbers or vectors, and give the error for a unit mass: in the acceleration,
// or with `tides` in the tidal tensor.
#pragma once

#include "forces/laws.h"

namespace galsim::fmm {

template <class V>
V lesser(V a, V b) {
  return a < b ? a : b;
}
template <class V>
V larger(V a, V b) {
  return a > b ? a : b;
}

// The least and the greatest softening among the particles of a cell, or among the pairs in two
// cells.
template <class V>
struct SofteningRange {
  // The range for the pairs that these particles form with others.
  template <class Real>
  SofteningRange paired_with(SofteningRange<Real> other) const {
    return {larger(least, V{} + other.least), larger(greatest, V{} + other.greatest)};
  }
  // The one softening that an expansion uses for all those pairs.
  V middle() const { return (least + greatest) / 2; }

  V least, greatest;
};

// Two cells, whose particles are from r - radii to r + radii apart.
template <class Real, class V>
struct CellPair {
  // The fifth derivative of the spline's potential jumps at h / 2 and at h, by 1536 / h^6 and
  // 384 / h^6. A series misses that in the pairs that lie beyond a knot. `filled` is the share of
  // the radii that most of the mass reaches.
  V knot_error(V h, V filled, bool tides) const {
    const V per_h = 1 / h;
    const auto beyond = [&](V knot) {
      const V depth = larger(radii - larger(r - knot, knot - r), V{}) * filled * per_h;
      return depth * depth * depth * (tides ? 4 * per_h : depth);
    };
    return r - radii < h ? (64 * beyond(h / 2) + 16 * beyond(h)) * per_h * per_h : V{};
  }

  // About the difference between the forces with the least softening and with the greatest.
  V mismatch(Law law, SofteningRange<V> range, bool tides) const {
    const V near = r - radii / 2, spread = range.greatest - range.least;
    V t, share;  // the stronger force is t^2, and `share` of it is uncertain
    if (law == Law::spline) {
      t = 1 / larger(near, range.least);
      const V v = larger(1 - (r - radii) / (Spline<Real>::support * range.greatest), V{});
      share = lesser(3 * spread / range.least, v * v * v * (tides ? V{} + 32 : 16 * v));
    } else if (law == Law::uppsala) {
      t = 1 / (near + range.least);
      share = 3 * spread * t;
    } else {
      t = 1 / larger(near, range.least);
      share = 3 * spread * range.middle() * t * t;
    }
    const V error = lesser(share, V{} + 1) * t * t * (tides ? 4 * t : V{} + 1);
    return spread > 0 ? error : V{};
  }

  V r, radii;
};

}  // namespace galsim::fmm
