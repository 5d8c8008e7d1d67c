// The field of distant masses in the plane as a Taylor series: a local expansion (Greengard and
// Rokhlin 1987, J. Comput. Phys. 73, 325), here for Uppsala's law, which is not harmonic.
//
// Points are complex numbers. For a mass at z with the potential P, the acceleration at t is
//   the sum over a, b >= 0 of  C(a, b + 1) (-t / 2)^a (-t* / 2)^b / (a! b!),
//   where C(a, b) = (2 d/dz)^a (2 d/dz*)^b P.
// C(b, a) is the conjugate of C(a, b), and for a <= b that is a real function of r = |z| times
// (z / r)^(b - a). So a mass adds one product to each real coefficient.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "forces/p2p_kernel.h"
#include "simd/math.h"
#include "simd/unrolled.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// A series measures from the centre of a disc, in units of its radius.
struct Disc {
  Vector<float> offset(Vector<float> position, std::size_t axis) const {
    return (position - centre[axis]) * per_radius;
  }

  std::array<float, 2> centre;
  float per_radius;
};

// For the law's factor f = 1 / (r + e)^3, the derivative (1/r d/dr)^k f is f / r^(2k) times a
// polynomial in q = r / (r + e). Its coefficient of q^j is of[k][j].
template <int count>
struct RadialPolynomials {
  constexpr RadialPolynomials() {
    for (int k = 0; k + 1 < count; ++k) {
      for (int j = 1; j <= k + 1; ++j) {
        of[k + 1][j] = (j - 2 * k) * of[k][j] - (j + 2) * of[k][j - 1];
      }
    }
  }
  int of[count][count] = {{1}};
};

class Series {
 public:
  using V = Vector<float>;
  static constexpr std::size_t order = 6;  // the greatest a + b

  struct Complex {
    Complex plus_product(Complex a, Complex b) const {
      return {re + a.re * b.re - a.im * b.im, im + a.re * b.im + a.im * b.re};
    }
    V re, im;
  };

  // Of a padded list of masses outside the disc.
  [[gnu::flatten]] Series(const MassList<2, float>& list, const Disc disc, float softening) {
    V sums[size] = {};  // each lane has its own masses
    constexpr std::size_t batch = 32;
    for (std::size_t first = 0; first < list.count; first += batch * length<V>) {
      const std::size_t count = std::min(batch, divide_up(list.count - first, length<V>));
      const float *x = &list.position[0][first], *y = &list.position[1][first];
      const float* mass = &list.mass[first];
      Polar polar[batch];
      for (std::size_t k = 0, j = 0; k < count; ++k, j += length<V>) {
        to_polar(disc.offset(load<V>(x + j), 0), disc.offset(load<V>(y + j), 1), load<V>(mass + j),
                 softening * disc.per_radius, polar[k]);
      }
      // Each loop takes as many of the sums as there are registers for.
      for (std::size_t k = 0; k < count; ++k) add_terms<0, 1>(polar[k], sums);
      for (std::size_t k = 0; k < count; ++k) add_terms<2, 3>(polar[k], sums);
      for (std::size_t k = 0; k < count; ++k) add_terms<4, order>(polar[k], sums);
    }
    for (std::size_t k = 0; k < size; k += length<V>) store(coefficients_ + k, sum_each(sums + k));
  }

  // By Horner's rule, in a and in b.
  [[gnu::flatten]] Complex acceleration(V x, V y) const {
    Complex sum = {};
    unrolled<0, order>([&](auto done) {
      constexpr std::size_t a = order - 1 - done;
      Complex row = coefficient(a, order - a);
      unrolled<1, order - a>([&](auto k) {
        constexpr std::size_t b = order - a - k;
        row = coefficient(a, b).plus_product(row, {x * (-0.5F / b), y * (0.5F / b)});
      });
      constexpr float step = -0.5F / (a + 1);
      sum = done == 0 ? row : row.plus_product(sum, {x * step, y * step});
    });
    return sum;
  }

  // About the most that the terms with a + b = n add to the acceleration at |t| = 1.
  template <std::size_t n>
  float size_of_terms() const {
    float sum = 0, weight = 1;
    unrolled<1, n>([&](auto k) { weight /= float{2 * k}; });
    unrolled<0, n>([&](auto a) {
      const Complex c = coefficient(a, n - a);
      sum += weight * std::max(std::abs(c.re[0]), std::abs(c.im[0]));
      weight *= float{n - 1 - a} / (a + 1);
    });
    return sum;
  }

 private:
  struct Polar {
    V cosine, sine, per_r;
    V radial[order];  // the real functions in C(0, 1), C(0, 2), ...
  };

  static void to_polar(V x, V y, V mass, float softening, Polar& to) {
    static constexpr RadialPolynomials<order> polynomials;
    const V r2 = x * x + y * y, per_r = estimate_rsqrt(r2), r = r2 * per_r;
    const V w = estimate_inverse(r + softening), q = r * w;
    to.cosine = x * per_r;
    to.sine = y * per_r;
    to.per_r = per_r;
    to.radial[0] = mass * w * (w * q);
    V scale = to.radial[0] * q;
    unrolled<1, order>([&](auto k) {
      const int* const of_power = polynomials.of[k];
      V sum = broadcast<V>(static_cast<float>(of_power[k]));
      for (std::size_t j = k - 1; j > 0; --j) sum = sum * q + static_cast<float>(of_power[j]);
      scale *= per_r;
      to.radial[k] = scale * sum;
    });
  }

  // Adds to the sums for each C(a, b) with b - a from `least` to `most`.
  template <std::size_t least, std::size_t most>
  static void add_terms(const Polar& p, V* sums) {
    // The powers of z / r come from Chebyshev's recurrence.
    V cosine[order + 1] = {V{} + 1, p.cosine}, sine[order + 1] = {V{}, p.sine};
    V radial[order + 1] = {V{}, p.radial[0]}, twice_over_r[order + 1] = {V{}, p.per_r + p.per_r};
    unrolled<2, order + 1>([&](auto k) {
      cosine[k] = (p.cosine + p.cosine) * cosine[k - 1] - cosine[k - 2];
      sine[k] = (p.cosine + p.cosine) * sine[k - 1] - sine[k - 2];
      radial[k] = p.radial[k - 1];
      twice_over_r[k] = twice_over_r[k - 1] + twice_over_r[1];
    });
    unrolled<0, order / 2 + 1>([&](auto a) {
      unrolled<std::max<std::size_t>(a, 1), order - a + 1>([&](auto b) {
        // The product rule leads from a - 1 to a.
        if constexpr (a > 0) radial[b] = radial[b + 1] + twice_over_r[b - a + 1] * radial[b];
        if constexpr (a + least <= b && b <= a + most) {
          sums[place(a, b)] += radial[b] * cosine[b - a];
          if constexpr (a < b) sums[place(b, a)] += radial[b] * sine[b - a];
        }
      });
    });
  }

  // For a <= b, the real part of C(a, b) is at place(a, b) and the imaginary at place(b, a).
  static constexpr std::size_t place(std::size_t a, std::size_t b) {
    return (a + b) * (a + b + 1) / 2 + a;
  }
  static constexpr std::size_t size = round_up((order + 1) * (order + 2) / 2, length<V>);

  Complex coefficient(std::size_t a, std::size_t b) const {
    const V here = broadcast<V>(coefficients_[place(a, b)]);
    const V mirrored = broadcast<V>(coefficients_[place(b, a)]);
    if (a == b) return {here, V{}};
    return a < b ? Complex{here, mirrored} : Complex{mirrored, -here};
  }

  float coefficients_[size];
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
