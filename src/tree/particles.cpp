#include "particles.h"

#include <cmath>
#include <string>

#include "galsim_error.h"

namespace galsim {
namespace {

void require_finite(const std::vector<double>& values, const std::string& name,
                    const std::string& context) {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) continue;
    throw Error(context + "particle " + std::to_string(i) + " has " + name + " = " +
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

void require_finite(const Particles& particles, const std::string& context) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name{"xyz"[axis]};
    require_finite(particles.position[axis], name, context);
    require_finite(particles.velocity[axis], "v" + name, context);
  }
  require_finite(particles.mass, "mass", context);
  require_finite(particles.brightness, "brightness", context);
}

}  // namespace galsim
