// The terms of a Cartesian Taylor series in D variables, numbered by rising degree, so that a
// series of any order is a prefix of the same numbering.
#pragma once

#include <cstddef>
#include <cstdint>

namespace galsim::fmm {

constexpr std::size_t min_order = 2, max_order = 8;

// How many terms have a degree below `degree`.
template <std::size_t D>
constexpr std::size_t terms_below(std::size_t degree) {
  return D == 2 ? degree * (degree + 1) / 2 : degree * (degree + 1) * (degree + 2) / 6;
}

// Term 0 is 1, and term 1 + k is the variable of axis k.
template <std::size_t D>
struct Terms {
  static constexpr std::size_t size = terms_below<D>(max_order + 1);

  static constexpr std::size_t number(std::size_t x, std::size_t y, std::size_t z) {
    return terms_below<D>(x + y + z) + (D == 2 ? y : terms_below<2>(y + z) + z);
  }

  constexpr Terms() {
    for (std::size_t x = 0; x <= max_order; ++x) {
      for (std::size_t y = 0; x + y <= max_order; ++y) {
        for (std::size_t z = 0; x + y + z <= max_order && (D == 3 || z == 0); ++z)
          describe(x, y, z);
      }
    }
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < terms_below<D>(max_order + 1 - degree[a]); ++b) {
        product[a][b] = static_cast<std::uint8_t>(number(
            power[a][0] + power[b][0], power[a][1] + power[b][1], power[a][2] + power[b][2]));
      }
    }
  }

  std::size_t power[size][3] = {};
  std::size_t degree[size] = {};
  // Each term but the first is `lower` times the variable of `axis`.
  std::size_t axis[size] = {}, lower[size] = {};
  std::uint8_t product[size][size] = {};

 private:
  constexpr void describe(std::size_t x, std::size_t y, std::size_t z) {
    const std::size_t n = number(x, y, z);
    power[n][0] = x;
    power[n][1] = y;
    power[n][2] = z;
    degree[n] = x + y + z;
    if (n == 0) return;
    // The axis with the least power makes for the fewest operations in the derivatives.
    std::size_t least = max_order + 1;
    for (std::size_t k = 0; k < D; ++k) {
      if (power[n][k] == 0 || power[n][k] >= least) continue;
      least = power[n][k];
      axis[n] = k;
    }
    lower[n] = number(x - (axis[n] == 0), y - (axis[n] == 1), z - (axis[n] == 2));
  }
};

template <std::size_t D>
inline constexpr Terms<D> terms;

}  // namespace galsim::fmm
