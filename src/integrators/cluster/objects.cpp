#include "integrators/cluster/objects.h"

namespace galsim::cluster {

double Group::roughness(double dt, NodeSet points) const {
  double greatest = 0;
  for (std::size_t node = tree.star_count(); node <= tree.root(); ++node) {
    const Node& pair = tree[node];
    if (points[node] || pair.reduced_gm() == 0) continue;
    const auto& [x, v] = pair.separation;
    const double r = closest_approach(x, plus(x, dt, v)), v2 = dot(v, v),
                 fall = 4 * pair.gm * dt * dt;
    const double angle2 = (v2 * dt * dt + fall / r) / (r * r);
    const double turn = std::min(1.0, pair.gm / (r * v2));  // 0 along a straight line
    // Near a deep pericentre the speed does not last.
    const double path2 = std::max(0.0, -pair.binding()) * dt * dt + std::cbrt(fall * fall) / 4;
    const double size2 = angle2 > 1 ? std::max(r * r, path2) : r * r;
    greatest =
        std::max(greatest, pair.reduced_gm() * size2 * turn * std::min(0.1, angle2 * angle2 / 100));
  }
  return greatest;
}

// An orbit that was resolved at one kick of a step and not at the next would do false work. All
// steps are the shared one over a power of two, so the orbit that would do the most is put halfway
// between two of them.
void Group::choose_widest_angle(double step) {
  widest_angle = 1.5;
  double greatest = 0;
  for (std::size_t node = tree.star_count(); node <= tree.root(); ++node) {
    const Node& pair = tree[node];
    if (!pair.is_faster_than(2 * step)) continue;
    const double a = pair.gm / pair.binding(), quadrupole = pair.reduced_gm() * a * a;
    if (quadrupole <= greatest) continue;
    greatest = quadrupole;
    int exponent = 0;
    widest_angle = 2 * std::frexp(M_SQRT2 * step * std::sqrt(pair.gm / a) / a, &exponent);
  }
}

}  // namespace galsim::cluster
