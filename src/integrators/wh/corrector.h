// Symplectic correctors (Wisdom, Holman and Touma 1996, Fields Inst. Commun. 10,
// 217; Wisdom 2006, AJ 131, 2294). The map follows a system whose coordinates differ a little from
// the true ones, and most of its apparent error is that difference. The corrector removes it by a
// few drifts and kicks, only when the particles are wanted.
#pragma once

#include <array>
#include <cstddef>

namespace galsim::wh {

// Stage k is drift(a), kick(b), drift(-2 a), kick(-b), drift(a), in units of the step.
struct CorrectorStage {
  double a, b;
};

// With x for the step times the derivative along the Kepler orbits, a stage is 2 b sinh(a x) to
// first order in the kick. The stages must add up to ((x / 2) / sinh(x / 2) - 1) / x. The
// order of the corrector is 2 count + 1.
template <std::size_t count>
constexpr std::array<CorrectorStage, count> corrector_stages() {
  constexpr double spacing = 0.42;  // any value serves; this one keeps both a and b small
  // The series of (x / 2) / sinh(x / 2) in x^2, as the inverse of that of sinh(x / 2) / (x / 2).
  double sinh_terms[count + 1] = {1}, terms[count + 1] = {1};
  for (std::size_t n = 1; n <= count; ++n) {
    sinh_terms[n] = sinh_terms[n - 1] / static_cast<double>(8 * n * (2 * n + 1));
    for (std::size_t k = 1; k <= n; ++k) terms[n] -= sinh_terms[k] * terms[n - k];
  }

  // The sum of 2 a b (a^2)^n must be (2 n + 1)! terms[n + 1]. Lagrange's polynomials in a^2 solve
  // these equations.
  std::array<CorrectorStage, count> stages{};
  for (std::size_t k = 0; k < count; ++k) stages[k].a = spacing * static_cast<double>(k + 1);
  for (CorrectorStage& stage : stages) {
    double lagrange[count] = {1};
    for (const CorrectorStage& other : stages) {
      if (other.a == stage.a) continue;
      const double root = other.a * other.a, gap = stage.a * stage.a - root;
      for (std::size_t n = count; n-- > 0;)
        lagrange[n] = ((n > 0 ? lagrange[n - 1] : 0) - root * lagrange[n]) / gap;
    }
    double factorial = 1;
    for (std::size_t n = 0; n < count; ++n) {
      stage.b += lagrange[n] * factorial * terms[n + 1] / (2 * stage.a);
      factorial *= static_cast<double>((2 * n + 2) * (2 * n + 3));
    }
  }
  return stages;
}

}  // namespace galsim::wh
