// Roots and quotients of vectors, at each precision.
//
// The divider is the slowest unit of a core. Where it pays, these start from the CPU's quick
// estimate and correct it with a few terms of a series, on the multipliers.
#pragma once

#include <cmath>

#include "simd/isa.h"
#include "simd/pack.h"
#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

#if defined(__AVX512F__)
// The all-lanes masks only keep g++ 12 from warning inside its own header.
constexpr int estimate_bits = 14;
inline Vector<float> root(Vector<float> x) { return _mm512_maskz_sqrt_ps(0xffff, x); }
inline Vector<double> root(Vector<double> x) { return _mm512_maskz_sqrt_pd(0xff, x); }
inline Vector<float> estimate_rsqrt(Vector<float> x) { return _mm512_maskz_rsqrt14_ps(0xffff, x); }
inline Vector<double> estimate_rsqrt(Vector<double> x) { return _mm512_maskz_rsqrt14_pd(0xff, x); }
inline Vector<float> estimate_inverse(Vector<float> x) { return _mm512_maskz_rcp14_ps(0xffff, x); }
#elif defined(__AVX2__)
constexpr int estimate_bits = 12;
inline Vector<float> root(Vector<float> x) { return _mm256_sqrt_ps(x); }
inline Vector<double> root(Vector<double> x) { return _mm256_sqrt_pd(x); }
inline Vector<float> estimate_rsqrt(Vector<float> x) { return _mm256_rsqrt_ps(x); }
// The estimate exists for floats alone, so x must lie within their range.
inline Vector<double> estimate_rsqrt(Vector<double> x) {
  return _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(x)));
}
inline Vector<float> estimate_inverse(Vector<float> x) { return _mm256_rcp_ps(x); }
#elif defined(__SSE2__)
constexpr int estimate_bits = 12;
inline Vector<float> root(Vector<float> x) { return _mm_sqrt_ps(x); }
inline Vector<double> root(Vector<double> x) { return _mm_sqrt_pd(x); }
inline Vector<float> estimate_rsqrt(Vector<float> x) { return _mm_rsqrt_ps(x); }
inline Vector<float> estimate_inverse(Vector<float> x) { return _mm_rcp_ps(x); }
#else
constexpr int estimate_bits = 24;
template <class V>
V root(V x) {
  for (std::size_t lane = 0; lane < length<V>; ++lane) x[lane] = std::sqrt(x[lane]);
  return x;
}
inline Vector<float> estimate_rsqrt(Vector<float> x) { return 1 / root(x); }
inline Vector<float> estimate_inverse(Vector<float> x) { return 1 / x; }
#endif

// The functions take a vector or a pack of them.
template <Precision precision>
struct Math {
  using Real = RealOf<precision>;
  using V = Vector<Real>;

  // Without fused multiply-add, correcting an estimate is slower than the divider.
  static constexpr bool estimates =
      precision == Precision::rough || (precision != Precision::exact && this_isa != Isa::baseline);
  // Two terms of the series take 14 bits to 41; completing their square saves a multiplication,
  // but leaves the root too large by a constant factor.
  static constexpr bool completes_square = precision == Precision::fine && estimate_bits == 14;
  static constexpr double root_gain = completes_square ? 8.0 / 3 : 1;

#ifndef GALSIM_UPPSALA_ONLY
  template <class P>
  static P inverse_root(const P& x) {
    if constexpr (estimates) {
      const P y = each_row(x, [](V v) { return estimate_rsqrt(v); });
      return corrected(y, Real{1} - x * y * y);
    } else {
      return each_row(x, [](V v) { return 1 / root(v); });
    }
  }

  // top / sqrt(x)^3. In float, correcting the cube rounds a third as much as cubing the corrected.
  template <class Top, class P>
  static P over_root_cubed(const Top& top, const P& x) {
    if constexpr (estimates && sizeof(Real) == 4 && precision != Precision::rough) {
      const P y = each_row(x, [](V v) { return estimate_rsqrt(v); }), y2 = y * y;
      const P rough = top * y * y2, miss = 1.0F - x * y2;
      if constexpr (estimate_bits >= 14) return rough * (1.0F + miss * 1.5F);
      return rough * (1.0F + miss * (1.5F + miss * 1.875F));
    } else {
      const P y = inverse_root(x);
      return top * y * (y * y);
    }
  }

  // The same over cube_gain. Leaving that factor to the sum makes the correction two operations.
  static constexpr double cube_gain = estimates && precision == Precision::single ? 1.5 : 1;
  template <class Top, class P>
  static P scaled_over_root_cubed(const Top& top, const P& x) {
    if constexpr (cube_gain == 1) {
      return over_root_cubed(top, x);
    } else {
      const P y = each_row(x, [](V v) { return estimate_rsqrt(v); }), y2 = y * y;
      return top * y * y2 * (5.0F / 3 - x * y2);
    }
  }
#endif

  // root_gain * sqrt(x), for x > 0.
  template <class P>
  static P scaled_root(const P& x) {
    if constexpr (estimates) {
      const P y = each_row(x, [](V v) { return estimate_rsqrt(v); }), guess = x * y;
      if constexpr (completes_square) {
        const P shifted = guess * y - 5.0 / 3;
        return guess * (shifted * shifted + 20.0 / 9);
      }
      return corrected(guess, Real{1} - guess * y);
    } else {
      return each_row(x, [](V v) { return root(v); });
    }
  }

  template <class Top, class P>
  static P divide(const Top& top, const P& bottom) {
    if constexpr (precision == Precision::rough) {
      return top * each_row(bottom, [](V v) { return estimate_inverse(v); });
    } else {
      return top / bottom;
    }
  }

 private:
  // value / sqrt(1 - miss), to as many terms as this precision needs.
  template <class P>
  static P corrected(const P& value, [[maybe_unused]] const P& miss) {
    if constexpr (precision == Precision::rough) {
      return value;
    } else if constexpr (sizeof(Real) == 4) {
      return value * (1.0F + miss * 0.5F);
    } else if constexpr (estimate_bits >= 14) {
      return value * (1.0 + miss * (0.5 + miss * 0.375));
    } else {
      return value * (1.0 + miss * (0.5 + miss * (0.375 + miss * 0.3125)));
    }
  }
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
