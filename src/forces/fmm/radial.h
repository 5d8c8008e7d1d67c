// What the expansions need from a force law. They do not assume that it is harmonic.
//
// With g(r) minus the potential of a unit mass, let G[0] = g and G[k + 1] = G[k]' / r. A law
// gives a distance 1 / t within which a Taylor series of g converges, and the numbers
// G[k] / t^(2k + 1), which are of order 1 in any units.
#pragma once

#include "forces/fmm/terms.h"
#include "forces/laws.h"
#include "simd/math.h"
#include "simd/select.h"

namespace galsim::fmm {
inline namespace GALSIM_KERNEL_ISA {

// For the Uppsala law, G[k] / t^(2k + 1) = sum over j of of[k][j] w^(3 + j), with w = r / (r + e).
struct UppsalaCoefficients {
  constexpr UppsalaCoefficients() {
    of[1][0] = -1;
    for (std::size_t k = 1; k < max_order; ++k) {
      for (std::size_t j = 0; j < k; ++j) {
        of[k + 1][j + 1] -= static_cast<double>(3 + j) * of[k][j];
        of[k + 1][j] -= static_cast<double>(2 * (k - 1) - j) * of[k][j];
      }
    }
  }
  double of[max_order + 1][max_order] = {};
};
inline constexpr UppsalaCoefficients uppsala_coefficients;

// For the spline, G[k] / t^(2k + 1) = sum over j of of[piece][k][j] u^j. The first piece is for u
// up to 1/2, and the second for u up to 1.
struct SplineCoefficients {
  static constexpr std::size_t terms = 7;
  constexpr SplineCoefficients() {
    for (auto& piece : of) {
      for (std::size_t k = 0; k < max_order; ++k) {
        for (std::size_t j = 0; j < terms; ++j) {
          piece[k + 1][j] = piece[k][j] * (static_cast<double>(j) - static_cast<double>(2 * k + 1));
        }
      }
    }
  }
  double of[2][max_order + 1][terms] = {{{0, 2.8, 0, -16.0 / 3, 0, 9.6, -6.4}},
                                        {{-1.0 / 15, 3.2, 0, -32.0 / 3, 16, -9.6, 32.0 / 15}}};
};
inline constexpr SplineCoefficients spline_coefficients;

template <class V>
struct Radial : Softening<Element<V>, V> {
  using Real = Element<V>;
  using Base = Softening<Real, V>;
  using Base::added_to_r;
  using Base::law;
  using Base::support;

  explicit Radial(const Base& softening) : Base(softening) {}

  // Those of Newton's law, and of Plummer's.
  template <std::size_t count>
  static void newtons(V (&scaled)[count]) {
    Real value = 1;
    for (std::size_t k = 0; k < count; value *= -static_cast<Real>(2 * k++ + 1)) {
      scaled[k] = broadcast<V>(value);
    }
  }

  template <std::size_t count>
  void derivatives(V t, V (&scaled)[count]) const {
    if (law != Law::uppsala) {
      newtons(scaled);
      if (law == Law::spline && lanes_greater(support * t, V{} + 1) != 0) soften(t, scaled);
      return;
    }
    const V w = 1 / (1 + added_to_r * t), w3 = w * w * w;
    scaled[0] = w * (1 + w) / 2;
#pragma GCC unroll 8
    for (std::size_t k = 1; k < count; ++k) {
      V sum = broadcast<V>(static_cast<Real>(uppsala_coefficients.of[k][k - 1]));
#pragma GCC unroll 8
      for (std::size_t j = 1; j < k; ++j) {
        sum = sum * w + static_cast<Real>(uppsala_coefficients.of[k][k - 1 - j]);
      }
      scaled[k] = sum * w3;
    }
  }

  // Plummer's less Newton's, where t is 1 / r. With x = (e t)^2, that is Newton's times
  // (1 + x)^-(k + 1/2) - 1, which the recurrence finds without cancellation.
  template <std::size_t count>
  void plummers_less_newtons(V t, V (&scaled)[count]) const {
    newtons(scaled);
    const V x = this->added_to_r2 * t * t, q = 1 / (1 + x);
    V change = -x / (1 + x + root(1 + x));
#pragma GCC unroll 9
    for (std::size_t k = 0; k < count; ++k, change = (change - x) * q) scaled[k] *= change;
  }

  // Replaces Newton's values in the lanes that lie within the spline's support.
  template <std::size_t count>
  void soften(V t, V (&scaled)[count]) const {
    const V u = 1 / maximum(support * t, V{} + 1);
#pragma GCC unroll 9
    for (std::size_t k = 0; k < count; ++k) {
      const auto piece = [u](const double(&of)[SplineCoefficients::terms]) {
        V sum = {};
#pragma GCC unroll 7
        for (std::size_t j = 1; j <= SplineCoefficients::terms; ++j) {
          sum = sum * u + static_cast<Real>(of[SplineCoefficients::terms - j]);
        }
        return sum;
      };
      const V core = piece(spline_coefficients.of[0][k]),
              outer = piece(spline_coefficients.of[1][k]);
      scaled[k] = u < Real{0.5} ? core : u < 1 ? outer : scaled[k];
    }
  }
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim::fmm
