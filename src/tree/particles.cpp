#include "particles.h"

#include <cmath>
#include <cstring>
#include <string>

#include "galsim_error.h"

namespace galsim {
namespace {

// Only the largest exponent carries into the sign bit. Unlike a test of each, this vectorises.
bool all_finite(const std::vector<double>& values) {
  constexpr std::uint64_t exponent_one = std::uint64_t{1} << 52, exponent = 0x7ff * exponent_one;
  std::uint64_t carries = 0;
  for (const double value : values) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    carries |= (bits & exponent) + exponent_one;
  }
  return carries >> 63 == 0;
}

void require_finite(const std::vector<double>& values, const std::string& name,
                    const std::string& context, std::size_t first) {
  if (all_finite(values)) return;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    throw Error(context + "particle " + std::to_string(first + i) + " has " + name + " = " +
                (std::isnan(values[i]) ? "NaN" : "infinity"));
  }
}

}  // namespace

void require_valid_size(int dim, std::size_t count) {
  if (dim != 2 && dim != 3) throw Error("the dimension must be 2 or 3, not " + std::to_string(dim));
  if (count > max_particles) {
    throw Error(std::to_string(count) + " particles are more than the limit of " +
                std::to_string(max_particles));
  }
}

Particles::Particles(int dimensions, std::size_t count) : dim(dimensions) {
  require_valid_size(dim, count);
  mass.resize(count);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    position[axis].resize(count);
    velocity[axis].resize(count);
  }
}

Bodies Particles::bodies() const {
  return {{dim, size(), {position[0].data(), position[1].data(), position[2].data()}}, mass.data()};
}

void require_finite(const Particles& particles, const std::string& context, std::size_t first) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name{"xyz"[axis]};
    require_finite(particles.position[axis], name, context, first);
    require_finite(particles.velocity[axis], "v" + name, context, first);
  }
  require_finite(particles.mass, "mass", context, first);
  require_finite(particles.brightness, "brightness", context, first);
}

}  // namespace galsim
