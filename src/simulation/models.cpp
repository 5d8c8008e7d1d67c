#include "models.h"

#include <array>
#include <cmath>

#include "simulation/random.h"

namespace galsim {
namespace {

using Vector3 = std::array<double, 3>;

void place(Particles& particles, std::size_t i, const Vector3& position, const Vector3& velocity) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    particles.position[axis][i] = position[axis];
    particles.velocity[axis][i] = velocity[axis];
  }
}

}  // namespace

Particles make_ellipse(int dim, std::size_t count, std::uint64_t seed) {
  constexpr double long_axis = 0.25, short_axis = 0.0625, speed_per_distance = 50;
  Particles particles(dim, count);
  particles.brightness.resize(count);
  Random random(seed);
  for (std::size_t i = 0; i < count; ++i) {
    const double radius = random.uniform();
    const Vector3 direction = random.direction(dim);
    const double x = long_axis * radius * direction[0], y = short_axis * radius * direction[1];
    const double speed = speed_per_distance * std::hypot(x, y) / std::hypot(4 * y, x);
    place(particles, i, {0.5 + x, 0.5 + y, 0.5 + short_axis * radius * direction[2]},
          {-4 * y * speed, x * speed, 0});
    particles.mass[i] = random.uniform(0.71, 1.48);
    particles.brightness[i] = random.uniform(1.45, 4.88);
  }
  return particles;
}

}  // namespace galsim
