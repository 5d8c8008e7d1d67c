// The force laws: what the methods need to know of each. law_kernels.h evaluates them on vectors.
#pragma once

#include <cmath>

#include "physics.h"

namespace galsim {

// The force of a cloud whose density is the cubic spline of Monaghan and Lattanzio (1985, A&A 149,
// 135), as in GADGET (Springel 2005, MNRAS 364, 1105). The cloud's radius is h, and u = r / h.
template <class Real>
struct Spline {
  static constexpr Real support = Real(2.8);  // h over the softening length

  // f h^3, for u up to 1/2.
  template <class V>
  static V core_factor(V u) {
    return Real(32.0 / 3) + u * u * (32 * u - Real(38.4));
  }
  // The potential times -h, for u up to 1.
  static Real depth(Real u) {
    if (u < Real(0.5))
      return Real(2.8) - u * u * (Real(16.0 / 3) - u * u * (Real(9.6) - Real(6.4) * u));
    const Real v = 1 - u;
    return (1 - v * v * v * v * v * (Real(3.2) - Real(32.0 / 15) * v)) / u;
  }
  // f r^3, the mass within r, for u from 1/2 on. It takes v = max(0, 1 - u), which loses no digits.
  template <class V>
  static V mass_within(V v) {
    return 1 - (v * v) * (v * v) * (16 + v * (Real(32.0 / 3) * v - Real(25.6)));
  }
};

// Two of the laws that suit every method are f(r) = 1 / (s + added_to_r)^3, s^2 = r^2 +
// added_to_r2. Plummer's adds the softening in squares (Aarseth 1963, MNRAS 126, 223), and the
// Uppsala course's adds it to r. Their Taylor series converge within s. The spline adds nothing:
// it is Newton's law outside its `support`.
//
// The templates take a number or a vector of them, and t is 1 / s. With a vector for Length, each
// lane has a softening of its own.
template <class Real, class Length = Real>
struct Softening {
  constexpr Softening(Law kind, double length)
      : added_to_r(Length{} + static_cast<Real>(kind == Law::uppsala ? length : 0)),
        added_to_r2(Length{} + static_cast<Real>(kind == Law::plummer ? length * length : 0)),
        support(Length{} +
                static_cast<Real>(kind == Law::spline ? length * Spline<double>::support : 0)),
        law(length > 0 ? kind : Law::plummer) {}

  static Softening by_lane(Law kind, Length lengths) {
    Softening each(kind, 1);
    each.added_to_r *= lengths;
    each.added_to_r2 *= lengths * lengths;
    each.support *= lengths;
    return each;
  }

  // f: a mass m at offset d gives the acceleration G m f d. Without softening, 0 at r = 0.
  Real factor(Real r2) const {
    const Real softened = std::sqrt(s2(r2)) + added_to_r;
    if (softened < support / 2) {
      return Spline<Real>::core_factor(softened / support) / (support * support * support);
    }
    const Real mass = softened < support ? Spline<Real>::mass_within(1 - softened / support) : 1;
    return softened > 0 ? mass / (softened * softened * softened) : 0;
  }

  template <class V>
  V s2(V r2) const {
    return r2 + added_to_r2;
  }

  // f / t^3: how much weaker the force is than Plummer's.
  template <class V>
  V weakening(V t) const {
    if (law != Law::uppsala) return V{} + 1;
    const V inverse = 1 + added_to_r * t;
    return 1 / (inverse * inverse * inverse);
  }

  // About the Laplacian of the potential over its other second derivatives; 0 for Newton's law.
  template <class V>
  V anharmonicity(V t) const {
    return 3 * t * (added_to_r + added_to_r2 * t);
  }

  Length added_to_r, added_to_r2, support;
  Law law;
};

}  // namespace galsim
