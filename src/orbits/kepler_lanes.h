// The Kepler drift of kepler.h, with a body in each lane. Only *_kernel.cpp files include this.
//
// A step of a map covers a small part of an orbit. There a series gives the universal anomaly s to
// five digits, and one correction of order 4 gives the rest. The result is then right to rounding
// whatever the guess was, which keeps the solver free of bias (Rein and Tamayo 2015).
#pragma once

#include "orbits/kepler.h"
#include "simd/math.h"
#include "simd/select.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

using Lanes = Vector<double>;
constexpr unsigned all_lanes = (1U << lanes<double>)-1;

struct Lanes3 {
  Lanes& operator[](std::size_t axis) { return at[axis]; }
  const Lanes& operator[](std::size_t axis) const { return at[axis]; }
  Lanes at[3];
};

inline Lanes dot(const Lanes3& a, const Lanes3& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Lanes3 operator-(const Lanes3& a, const Lanes3& b) {
  return {{a[0] - b[0], a[1] - b[1], a[2] - b[2]}};
}
inline Lanes3 operator*(Lanes factor, const Lanes3& a) {
  return {{factor * a[0], factor * a[1], factor * a[2]}};
}
// a + factor b.
inline Lanes3 plus(const Lanes3& a, Lanes factor, const Lanes3& b) {
  return {{a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]}};
}
inline Lanes3 in_all_lanes(double x, double y, double z) {
  return {{broadcast<Lanes>(x), broadcast<Lanes>(y), broadcast<Lanes>(z)}};
}

// A distance and its inverse, both correctly rounded.
struct Radius {
  Radius() = default;
  explicit Radius(const Lanes3& x) : r(root(dot(x, x))), inverse(1 / r) {}
  Lanes r, inverse;
};

// Stumpff's c_k(z) for |z| <= 1, in Estrin's order, which has the shortest chain of operations.
template <int k>
[[gnu::always_inline]] inline Lanes stumpff(Lanes z) {
  struct Terms {
    constexpr Terms() {
      double factorial = k == 2 ? 2 : 6;
      for (int n = 0; n < 9; ++n) {
        of[n] = 1 / factorial;
        factorial *= -(2 * n + k + 1) * (2 * n + k + 2);
      }
    }
    double of[9] = {};
  };
  constexpr Terms terms;
  const auto& c = terms.of;
  const Lanes z2 = z * z, z4 = z2 * z2;
  const Lanes low = (c[0] + c[1] * z) + z2 * (c[2] + c[3] * z);
  const Lanes high = (c[4] + c[5] * z) + z2 * ((c[6] + c[7] * z) + z2 * c[8]);
  return low + z4 * high;
}

// The series of Kepler's equation in s, reversed (Abramowitz and Stegun, 3.6.25).
[[gnu::always_inline]] inline Lanes guess_anomaly(const Lanes3& x, const Lanes3& v,
                                                  const Radius& radius, Lanes mu, double dt) {
  const Lanes s = dt * radius.inverse, s2 = s * s, depth = mu * radius.inverse, v2 = dot(v, v);
  const Lanes a = dot(x, v) * (0.5 * s * radius.inverse), a2 = a * a;
  const Lanes b = (v2 - depth) * (s2 * (1.0 / 6)), z = (2 * depth - v2) * s2;
  const Lanes even = 1 - b + b * (3 * b + z * (1.0 / 20)) + a2 * (2 - 21 * b - 0.5 * z + 14 * a2);
  const Lanes odd = -1 + 5 * b + z * (1.0 / 12) - 5 * a2;
  return s * even + (s * a) * odd;
}

[[gnu::noinline]] inline void drift_one_by_one(Lanes3& x, Lanes3& v, Lanes mu, double dt,
                                               unsigned chosen) {
  for (std::size_t lane = 0; lane < lanes<double>; ++lane) {
    if ((chosen >> lane & 1) == 0) continue;
    Vector3 position{x[0][lane], x[1][lane], x[2][lane]};
    Vector3 velocity{v[0][lane], v[1][lane], v[2][lane]};
    galsim::kepler_drift(position, velocity, mu[lane], dt);
    for (std::size_t axis = 0; axis < 3; ++axis)
      x[axis][lane] = position[axis], v[axis][lane] = velocity[axis];
  }
}

// One try at the drift, from a guess of s, which it improves.
struct KeplerTry {
  [[gnu::always_inline]] KeplerTry(const Lanes3& x, const Lanes3& v, const Radius& radius, Lanes mu,
                                   double dt, Lanes guess) {
    const Lanes depth = mu * radius.inverse, v2 = dot(v, v), eta = dot(x, v);
    const Lanes beta = 2 * depth - v2, zeta = v2 * radius.r - mu;
    const Lanes s2 = guess * guess, z = beta * s2;
    const Lanes g2 = s2 * stumpff<2>(z), g3 = (s2 * guess) * stumpff<3>(z);
    const Lanes g1 = guess - beta * g3, g0 = 1 - beta * g2;

    // The derivatives of the time by s are the distance and its own derivatives.
    const Lanes missing = (dt - radius.r * guess) - eta * g2 - zeta * g3;
    const Lanes r = (radius.r + eta * guess) + zeta * g2 - (eta * beta) * g3, per_r = 1 / r;
    const Lanes second = 0.5 * (eta * g0 + zeta * g1);
    const Lanes third = (zeta * g0 - (beta * eta) * g1) * (1.0 / 6);
    const Lanes newton = missing * per_r, a = second * per_r, newton2 = newton * newton;
    const Lanes d = (newton - a * newton2) + (newton2 * newton) * (2 * a * a - third * per_r);
    const Lanes d2 = d * d;
    s = guess + d;
    const Lanes doubt = newton2 * (maximum(beta, -beta) + 2 * mu * per_r);
    solved = lanes_greater(broadcast<Lanes>(4e-9), doubt) & lanes_greater(1 - Lanes{}, z * z);

    // The term in d^2 always has the same sign, and would be rounded away if it were added last.
    const Lanes new_g3 = g3 + (d * g2 + d2 * (0.5 * g1 + d * (g0 * (1.0 / 6))));
    const Lanes new_g2 = g2 + (d * g1 + d2 * (0.5 * g0 - d * (beta * g1 * (1.0 / 6))));
    const Lanes new_g1 = s - beta * new_g3;
    const Lanes f = -depth * new_g2, g = dt - mu * new_g3;
    const Lanes per_new_r = 1 / (radius.r + eta * new_g1 + zeta * new_g2);
    const Lanes f_dot = -depth * new_g1, g_dot = -mu * new_g2;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      new_x[axis] = x[axis] + (f * x[axis] + g * v[axis]);
      new_v[axis] = v[axis] + per_new_r * (f_dot * x[axis] + g_dot * v[axis]);
    }
  }

  Lanes s;
  Lanes3 new_x, new_v;
  unsigned solved;  // the lanes in which those are right
};

// Eccentric orbits and long steps need a second try, and the hardest go to the scalar solver.
[[gnu::noinline]] inline void drift_again(Lanes3& x, Lanes3& v, Lanes mu, double dt, Lanes guess) {
  const KeplerTry second(x, v, Radius(x), mu, dt, guess);
  if (second.solved == all_lanes) {
    x = second.new_x, v = second.new_v;
    return;
  }
  drift_one_by_one(x, v, mu, dt, ~second.solved);
  for (std::size_t lane = 0; lane < lanes<double>; ++lane) {
    for (std::size_t axis = 0; axis < 3 && (second.solved >> lane & 1) != 0; ++axis)
      x[axis][lane] = second.new_x[axis][lane], v[axis][lane] = second.new_v[axis][lane];
  }
}

[[gnu::always_inline]] inline void kepler_drift(Lanes3& x, Lanes3& v, const Radius& radius,
                                                Lanes mu, double dt, Lanes guess) {
  const KeplerTry first(x, v, radius, mu, dt, guess);
  if (__builtin_expect(first.solved == all_lanes, 1)) {
    x = first.new_x, v = first.new_v;
  } else {
    // The copies let the caller's vectors stay in registers.
    Lanes3 own_x = x, own_v = v;
    drift_again(own_x, own_v, mu, dt, first.s);
    x = own_x, v = own_v;
  }
}

[[gnu::always_inline]] inline void kepler_drift(Lanes3& x, Lanes3& v, Lanes mu, double dt) {
  const Radius radius(x);
  kepler_drift(x, v, radius, mu, dt, guess_anomaly(x, v, radius, mu, dt));
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
