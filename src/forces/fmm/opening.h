// The opening test of the multipole method, for the descent and for the locally essential trees.
#pragma once

#include <cstddef>
#include <limits>

#include "forces/fmm/softening_errors.h"
#include "forces/fmm/softening_nodes.h"
#include "forces/laws.h"

namespace galsim::fmm {

// Cells of about one size both wait for the next level, which keeps chunks of siblings full.
constexpr float clearly_larger = 1.4F;
// A source is dense beside a target leaf if it is no larger, but would fill this many leaves.
constexpr std::size_t many_leaves = 3;

// A source cell, or one in each lane of a vector. Multipoles::Row explains the fields.
template <class V>
struct SourceShape {
  V mass, radius, spread, anisotropy;
};

// Decides which source cells one target cell may take into its local expansion. The functions take
// numbers or vectors: r2 is the squared distance between the centres, and t is 1 / sqrt(s2(r2)).
template <class Real>
struct OpeningTest {
  template <class V>
  struct Verdict {
    unsigned accepted;      // a bit for each lane
    V error, monopole;      // the estimated error, and the size of the acceleration; both without G
    V mismatch{};           // the part of the error that comes from unequal softenings
    unsigned by_nodes = 0;  // the lanes in which interpolation in the softening errs less
    V bias{};               // the part of their error that has one sign
  };

  // Accepts a source if
  //  1. the two spheres are well apart, so that the series converges (Dehnen 2002, J. Comput.
  //     Phys. 179, 27, eq. 10), and
  //  2. the estimated error is within the limit (after Dehnen 2014, Comput. Astrophys. Cosmol. 1,
  //     1, eq. 16).
  // greater(a, b) gives a bool, or a bit for each lane.
  template <class V, class Greater>
  Verdict<V> accept(const SourceShape<V>& source, V r2, V t, Greater greater) const {
    const V radii = radius + source.radius;
    const V monopole =
        (source.mass < 0 ? -source.mass : source.mass) * t * t * softening.weakening(t);
    const V error = monopole * (truncation_error(source, t, softening.anharmonicity(t), order) +
                                centre_rounding * t);
    const unsigned are_apart = greater(theta * theta * r2, radii * radii);
    const unsigned errs_too_much = greater(error, limit_at(t));
    return {are_apart & ~errs_too_much, error, monopole};
  }

  // The same in every case: within the spline's support, where the pairs of particles take the
  // softenings in `range`, and for the tidal tensor. The weights are fitted.
  template <class V, class InverseRoot, class Greater>
  Verdict<V> accept(const SourceShape<V>& source, SofteningRange<V> range, V r2,
                    InverseRoot inverse_root, Greater greater,
                    const NodeErrors<V>* of_nodes = nullptr) const {
    constexpr Real for_knots = Real(0.4), for_mismatch = 3;
    const V one = V{} + 1, mass = source.mass < 0 ? -source.mass : source.mass;
    const auto pair = Softening<Real, V>::by_lane(law, range.middle());
    // With nodes, a pair of cells may take any softening in the range, and the least errs most.
    const V t = inverse_root(of_nodes != nullptr ? r2 + range.least * range.least : pair.s2(r2));
    const CellPair<Real, V> cells{r2 * (law == Law::plummer ? inverse_root(r2) : t),
                                  radius + source.radius};
    const V newton = mass * t * t * (tides ? 3 * t : one);
    V strength = pair.weakening(t), roughness = strength, anharmonicity = pair.anharmonicity(t);
    V knots = {}, rounding = one;
    if (law == Law::spline) {
      // Within the support, the force falls as u^3 beside Newton's, and what a series of order 4
      // or more leaves out as u^6. In the outer half its terms cancel, which costs digits.
      const auto inside = cells.r < pair.support;
      const V u = inside ? cells.r / pair.support : one, u3 = u * u * u;
      strength = lesser(11 * u3, one);
      roughness = inside ? (order < 4 ? 2 * strength : lesser(6 * u3 * u3, 2 * one)) : one;
      anharmonicity = inside ? one : V{};
      rounding = inside ? 1 + 16 * u3 : one;
      const V filled = cells.radii > 0 ? (radius + source.spread) / cells.radii : one;
      knots = for_knots * mass * cells.knot_error(pair.support, filled, tides);
    }
    V truncation = truncation_error(source, t, anharmonicity, tides ? order - 1 : order);
    // A derivative more brings down the order as a factor, and the gap as a divisor.
    if (tides)
      truncation *= Real(0.4) * static_cast<Real>(order) / lesser(one, 2 * (1 - cells.radii * t));
    const V monopole = newton * strength;
    V mismatch = mass * cells.mismatch(law, range, tides), unequal = for_mismatch * mismatch,
      bias = {};
    unsigned by_nodes = 0;
    if (of_nodes != nullptr) {
      const V interpolated = monopole * (of_nodes->bias + of_nodes->scatter);
      const auto is_better = unequal > interpolated;
      by_nodes = greater(unequal, interpolated);
      bias = is_better ? monopole * of_nodes->bias : V{};
      mismatch = is_better ? V{} : mismatch;
      unequal = is_better ? interpolated : unequal;
    }
    const V error =
        newton * roughness * truncation + monopole * centre_rounding * t + knots + unequal;

    unsigned accepted = greater(theta * theta * r2, cells.radii * cells.radii);
    const unsigned is_a_number = greater(error, -one), errs_too_much = greater(error, limit_at(t));
    accepted &= is_a_number & ~errs_too_much;
    if (limit == std::numeric_limits<Real>::infinity()) {
      // An angle alone bounds neither of these, so they are held to the error that it leaves.
      Real usual = Real(0.03);
      for (std::size_t k = 0; k < order; ++k) usual *= theta;
      const unsigned is_unusual = greater(knots + mismatch, usual * monopole);
      accepted &= ~is_unusual;
    }
    return {accepted, error, monopole * rounding, mismatch, by_nodes, bias};
  }

  // The error in the potential is below that in the acceleration times the distance.
  template <class V>
  V limit_at(V t) const {
    return lesser(potential_limit * t, V{} + limit);
  }

  // A series of order p errs by about (size / r)^p of the monopole. As in Dehnen (2014), the
  // source's size counts only as far as it has moments: the errors from the parts of a round cell
  // cancel, and those from a line add up. The weights are fitted.
  template <class V>
  V truncation_error(const SourceShape<V>& source, V t, V anharmonicity, std::size_t power) const {
    constexpr Real for_target = 3, for_any_source = Real(0.09), for_flat = Real(0.3), for_line = 12;
    // A mass at the near edge of either cell acts as 1 / gap^2. Below this share of the distance,
    // the gap is taken to raise the error likewise.
    constexpr Real narrow_gap = Real(0.2);
    const V one = V{} + 1;
    const V unbounded = source.anisotropy + anharmonicity;
    const V anisotropy = unbounded < one ? unbounded : one;
    const V radii = radius + source.radius;
    // The weights hold for cells of like size, and are about 2.7 times too low beside a point. So a
    // target is taken to have at least this radius.
    const V least_radius = source.spread * (1 / static_cast<Real>(order));
    const V target_ratio = radius * t;
    const V ratio = ((least_radius > radius ? least_radius : one * radius) + source.spread) * t;

    V of_target = target_ratio, of_both = ratio;
    for (std::size_t k = 1; k < power; ++k) {
      of_target *= target_ratio;
      of_both *= ratio;
    }
    const V for_shape = for_any_source +
                        anisotropy * (for_flat + for_line * anisotropy * (anisotropy * anisotropy));
    const V gap = (1 - radii * t) * (1 / narrow_gap);
    return (for_target * of_target + for_shape * of_both) * (1 / (gap < one ? gap * gap : one));
  }

  Softening<Real> softening;
  std::size_t order;
  Real theta;
  Real radius;  // of the target
  Real limit;   // of one source's estimated error
  // How far rounding may have moved a centre of mass near the target. That leaves a dipole, which
  // the multipoles take to be 0.
  Real centre_rounding;
  Real potential_limit;
  Law law;
  bool tides;  // the errors and `limit` are of the tidal tensor
};

// Of a centre of mass near `coordinate`. A parent's has its children's rounding as well as its own.
constexpr double rounding_at(double coordinate) { return coordinate * 0x1p-51; }

}  // namespace galsim::fmm
