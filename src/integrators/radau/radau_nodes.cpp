#include "integrators/radau/radau_nodes.h"

#include <array>
#include <tuple>
#include <utility>

namespace galsim::radau {
namespace {

using Wide = long double;
using Polynomial = std::array<Wide, node_count>;  // the lowest power first

// The nodes are the roots of P_7 + P_8, Legendre's polynomials moved to the interval from 0 to 1.
Wide radau_polynomial(Wide t) {
  const Wide x = 2 * t - 1;
  Wide lower = 1, upper = x;
  for (std::size_t k = 1; k < node_count; ++k) {
    const auto n = static_cast<Wide>(k);
    lower = std::exchange(upper, ((2 * n + 1) * x * upper - n * lower) / (n + 1));
  }
  return lower + upper;
}

Samples find_times() {
  constexpr int cells = 64;  // so fine that none holds two roots
  Samples times{};
  std::size_t found = 1;
  for (int cell = 1; cell < cells; ++cell) {
    Wide low = Wide{1} * cell / cells, high = Wide{1} * (cell + 1) / cells;
    const bool rises = radau_polynomial(low) < 0;
    if (rises == (radau_polynomial(high) < 0)) continue;
    for (int halving = 0; halving < 70; ++halving) {
      const Wide middle = (low + high) / 2;
      ((radau_polynomial(middle) < 0) == rises ? low : high) = middle;
    }
    times.at[found++] = static_cast<double>(low);
  }
  return times;
}

// L_j in powers of t - origin. It is built on the rounded nodes, where the forces are really taken.
Polynomial lagrange(const Samples& times, std::size_t j, Wide origin) {
  Polynomial product{1};
  for (std::size_t k = 0; k < node_count; ++k) {
    if (k == j) continue;
    const Wide root = times.at[k] - origin, gap = Wide{times.at[j]} - times.at[k];
    for (std::size_t power = node_count; power-- > 0;) {
      product[power] = ((power > 0 ? product[power - 1] : 0) - root * product[power]) / gap;
    }
  }
  return product;
}

// L_j integrated from 0 to `end`, once and twice. Powers about the middle cancel least.
std::pair<double, double> integrals(const Samples& times, std::size_t j, Wide end) {
  const Wide half = end / 2;
  const Polynomial terms = lagrange(times, j, half);
  Wide area = 0, moment = 0, half_power = half;
  for (std::size_t power = 0; power < node_count; ++power) {
    const auto n = static_cast<Wide>(power);
    if (power % 2 == 0) area += 2 * terms[power] * half_power / (n + 1);
    half_power *= half;
    if (power % 2 == 1) moment += 2 * terms[power] * half_power / (n + 2);
  }
  return {static_cast<double>(area), static_cast<double>(half * area - moment)};
}

Nodes derive_nodes() {
  Nodes derived{};
  const Samples& times = derived.time = find_times();
  derived.end_product = 1;
  for (std::size_t j = 0; j < node_count; ++j) {
    derived.end_product *= 1 - times.at[j];
    const auto [once, twice] = integrals(times, j, 1);
    derived.velocity_weight.at[j] = once;
    derived.position_weight.at[j] = twice;
    const Polynomial about_end = lagrange(times, j, 1);
    for (std::size_t k = 0; k < node_count; ++k) {
      std::tie(derived.gain[j].at[k], derived.bend[j].at[k]) = integrals(times, j, times.at[k]);
      derived.taylor[j].at[k] = static_cast<double>(about_end[k]);
    }
  }
  return derived;
}

}  // namespace

const Nodes& nodes() {
  static const Nodes derived = derive_nodes();
  return derived;
}

}  // namespace galsim::radau
