// The terms of a Cartesian Taylor series in D variables, numbered by rising degree, so that a
// series of any order is a prefix of the same numbering.
#pragma once

#include <cstddef>
#include <cstdint>

namespace galsim::fmm {

constexpr std::size_t max_order = 12;

// How many terms have a degree below `degree`.
template <std::size_t D>
constexpr std::size_t terms_below(std::size_t degree) {
  return D == 2 ? degree * (degree + 1) / 2 : degree * (degree + 1) * (degree + 2) / 6;
}

// Term 0 is 1, and term 1 + k is the variable of axis k.
template <std::size_t D>
struct Terms {
  static constexpr std::size_t size = terms_below<D>(max_order + 1);

  // Within a degree, by the power of z and then of y.
  static constexpr std::uint16_t number(std::size_t x, std::size_t y, std::size_t z) {
    const std::size_t sum = x + y + z;
    return static_cast<std::uint16_t>(terms_below<D>(sum) + z * (2 * sum + 3 - z) / 2 + y);
  }

  constexpr Terms() {
    for (std::size_t x = 0; x <= max_order; ++x) {
      for (std::size_t y = 0; x + y <= max_order; ++y) {
        for (std::size_t z = 0; x + y + z <= max_order && (D == 3 || z == 0); ++z)
          describe(x, y, z);
      }
    }
    std::uint16_t traceless = 0, others = 0;
    for (std::size_t n = 0; n < size; ++n) rank[n] = is_traceless(n) ? traceless++ : others++;
  }

  // The term of degree 2 for each value of a D by D tensor.
  constexpr std::size_t of_tensor(std::size_t k) const { return raised[1 + k / D][k % D]; }

  // Where Laplace's equation holds, z^2 = -x^2 - y^2. So only the terms with at most one z are
  // independent: 2 n + 1 of degree n, as many as there are spherical harmonics.
  constexpr bool is_traceless(std::size_t n) const { return power[n][2] < 2; }

  std::uint8_t power[size][3] = {}, degree[size] = {};
  double factorial[size] = {};  // the product of those of the powers
  // A term times, or over, the variable of an axis.
  std::uint16_t raised[size][D] = {}, lowered[size][D] = {};
  std::uint16_t rank[size] = {};  // among the traceless terms, or among the others
  // A term that is not traceless, with x^2 or y^2 in place of a z^2.
  std::uint16_t traded[size][2] = {};
  // Each term but the first is `lower` times the variable of `axis`.
  std::uint16_t axis[size] = {}, lower[size] = {};

 private:
  constexpr void describe(std::size_t x, std::size_t y, std::size_t z) {
    const std::size_t n = number(x, y, z), powers[3] = {x, y, z};
    degree[n] = static_cast<std::uint8_t>(x + y + z);
    factorial[n] = 1;
    for (const std::size_t its : powers) {
      for (std::size_t k = 2; k <= its; ++k) factorial[n] *= static_cast<double>(k);
    }
    // The axis with the least power makes for the fewest operations in the derivatives.
    std::size_t least = max_order + 1;
    for (std::size_t k = 0; k < D; ++k) {
      power[n][k] = static_cast<std::uint8_t>(powers[k]);
      raised[n][k] = number(x + (k == 0), y + (k == 1), z + (k == 2));
      if (powers[k] == 0) continue;
      lowered[n][k] = number(x - (k == 0), y - (k == 1), z - (k == 2));
      if (powers[k] >= least) continue;
      least = powers[k];
      axis[n] = static_cast<std::uint16_t>(k);
      lower[n] = lowered[n][k];
    }
    if (z < 2) return;
    traded[n][0] = number(x + 2, y, z - 2);
    traded[n][1] = number(x, y + 2, z - 2);
  }
};

template <std::size_t D>
inline constexpr Terms<D> terms;

}  // namespace galsim::fmm
