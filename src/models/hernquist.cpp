// Hernquist 1990, ApJ 356, 359, with G = M = a = 1.
#include <algorithm>

#include "models.h"
#include "models/isotropic.h"

namespace galsim {
namespace {

// Its equation 17, up to a factor.
double distribution(double binding) {
  if (binding <= 0) return 0;
  const double q = std::sqrt(binding), rest = 1 - binding, root = std::sqrt(rest);
  const double polynomial = (1 - 2 * binding) * (8 * binding * binding - 8 * binding - 3);
  return std::max(0.0, 3 * std::asin(q) + q * root * polynomial) / (rest * rest * root);
}

}  // namespace

Particles make_hernquist(int dim, std::size_t count, std::uint64_t seed) {
  models::require_3d(dim, "hernquist");
  // The mass within r is (r / (1 + r))^2. What lies beyond the cut is left out, and not shared
  // among the rest, which would then be too heavy for their speeds.
  constexpr double cut = 100, mass = cut / (1 + cut) * cut / (1 + cut);
  Random random(seed);
  return models::equal_stars(dim, count, mass, [&random] {
    const double root = std::sqrt(mass * random.uniform()), r = root / (1 - root);
    return models::isotropic_star(random, r, models::draw_speed(random, 1 / (1 + r), distribution));
  });
}

}  // namespace galsim
