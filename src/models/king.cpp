// King 1966, AJ 71, 64: an isothermal sphere, lowered so that it ends at a tidal radius. Until the
// end, the units are G = 1, the core radius r_0, and the speed sigma in f = exp(-E / sigma^2) - 1.
#include <algorithm>
#include <vector>

#include "models.h"
#include "models/isotropic.h"
#include "text/exact_text.h"

namespace galsim {
namespace {

// Up to a factor, where the potential lies `depth` below that at the tidal radius (Binney and
// Tremaine 2008, equation 4.111).
double density(double depth) {
  if (depth <= 0) return 0;
  const double root = std::sqrt(depth);
  return std::exp(depth) * std::erf(root) - 2 * root / std::sqrt(pi) * (1 + 2 * depth / 3);
}

struct Shell {
  double radius, depth, mass;  // the mass within it
};

Shell stepped(const Shell& shell, const Shell& change, double factor) {
  return {shell.radius + factor * change.radius, shell.depth + factor * change.depth,
          shell.mass + factor * change.mass};
}

Shell between(const Shell& inner, const Shell& outer, double share) {
  return stepped(inner, stepped(outer, inner, -1), share);
}

// Poisson's equation, from the centre to the tidal radius, by Runge and Kutta's method in ln r.
std::vector<Shell> solve_shells(double w0) {
  constexpr double first = 1e-4, step = 0.002;
  const auto slope = [central = density(w0)](const Shell& at) {
    return Shell{at.radius, -at.mass / at.radius,
                 9 * std::pow(at.radius, 3) * density(at.depth) / central};
  };
  std::vector<Shell> shells{{0, w0, 0}, {first, w0 - 1.5 * first * first, 3 * std::pow(first, 3)}};
  while (shells.back().depth > 0) {
    const Shell at = shells.back(), k1 = slope(at), k2 = slope(stepped(at, k1, step / 2)),
                k3 = slope(stepped(at, k2, step / 2)), k4 = slope(stepped(at, k3, step));
    Shell next = stepped(stepped(at, stepped(k1, k4, 1), step / 6), stepped(k2, k3, 1), step / 3);
    if (next.depth <= 0) {
      next = between(at, next, at.depth / (at.depth - next.depth));
      next.depth = 0;
    }
    shells.push_back(next);
  }
  return shells;
}

// G M^2 over twice the potential energy's magnitude.
double virial_radius(const std::vector<Shell>& shells) {
  double binding = 0;
  for (std::size_t k = 1; k < shells.size(); ++k) {
    const Shell middle = between(shells[k - 1], shells[k], 0.5);
    binding += middle.mass / middle.radius * (shells[k].mass - shells[k - 1].mass);
  }
  return shells.back().mass * shells.back().mass / (2 * binding);
}

Shell shell_holding(const std::vector<Shell>& shells, double mass) {
  const auto outer = std::partition_point(shells.begin() + 1, shells.end() - 1,
                                          [mass](const Shell& shell) { return shell.mass < mass; });
  const Shell& inner = *(outer - 1);
  return between(inner, *outer, (mass - inner.mass) / (outer->mass - inner.mass));
}

}  // namespace

Particles make_king(int dim, std::size_t count, std::uint64_t seed, double w0) try {
  models::require_3d(dim, "king");
  if (!(w0 >= 0.1 && w0 <= 20)) {
    throw Error("King's W0 must be from 0.1 to 20, not " + exact_text(w0));
  }
  const std::vector<Shell> shells = solve_shells(w0);
  const double mass = shells.back().mass, length = virial_radius(shells);
  Random random(seed);
  return models::equal_stars(dim, count, 1, [&] {
    const Shell shell = shell_holding(shells, mass * random.uniform());
    const double speed =
        models::draw_speed(random, shell.depth, [](double binding) { return std::expm1(binding); });
    return models::isotropic_star(random, shell.radius / length, speed / std::sqrt(mass / length));
  });
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

}  // namespace galsim
