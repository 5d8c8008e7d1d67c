#include <cmath>

#include "integrators/radau/flyby_limit.h"
#include "simd/select.h"

namespace galsim::radau {
namespace {

using Wide = Vector<double>;

// The time in which a pair covers its distance, or infinity if its kick in this step is negligible.
[[gnu::noinline]] double flyby_time(const PackedBodies& bodies, std::size_t i, std::size_t j,
                                    double dt) {
  constexpr double negligible = 1e-12;  // of the highest speed
  double r2 = 0, approach = 0, speed2 = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const double offset = bodies.position[axis][j] - bodies.position[axis][i];
    const double motion = bodies.velocity[axis][j] - bodies.velocity[axis][i];
    r2 += offset * offset, approach -= offset * motion, speed2 += motion * motion;
  }
  const double softening = std::max(bodies.softening[i], bodies.softening[j]);
  const double when = std::clamp(approach / speed2, std::min(0.0, dt), std::max(0.0, dt));
  const double closest2 = std::max(0.0, r2 + when * (when * speed2 - 2 * approach));
  const double kick = 2 * std::max(bodies.strength[i], bodies.strength[j]) /
                      (std::sqrt(closest2 + softening * softening) * std::sqrt(speed2));
  if (!(kick > negligible * bodies.speed) || r2 == 0) return HUGE_VAL;
  return std::sqrt((r2 + softening * softening) / speed2);
}

}  // namespace

template <Isa isa>
double flyby_limit(const PackedBodies& bodies, std::size_t first, std::size_t end, double dt,
                   double longest_path) {
  const double time2 = (dt / longest_path) * (dt / longest_path);
  double limit = std::abs(dt);
  for (std::size_t i = first; i < end; ++i) {
    for (std::size_t j = i + 1; j < bodies.count; j += length<Wide>) {
      Wide r2 = {}, speed2 = {};
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const Wide offset = load<Wide>(&bodies.position[axis][j]) - bodies.position[axis][i];
        const Wide motion = load<Wide>(&bodies.velocity[axis][j]) - bodies.velocity[axis][i];
        r2 += offset * offset, speed2 += motion * motion;
      }
      const unsigned used = (1U << std::min(length<Wide>, bodies.count - j)) - 1;
      for (unsigned quick = used & lanes_greater(speed2 * time2, r2); quick != 0;
           quick &= quick - 1) {
        const std::size_t other = j + static_cast<std::size_t>(__builtin_ctz(quick));
        limit = std::min(limit, longest_path * flyby_time(bodies, i, other, dt));
      }
    }
  }
  return limit;
}

template double flyby_limit<this_isa>(const PackedBodies&, std::size_t, std::size_t, double,
                                      double);

}  // namespace galsim::radau
