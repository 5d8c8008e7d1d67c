#include "particles.h"

#include <cmath>
#include <cstring>
#include <string>

#include "galsim_error.h"
#include "parallel/buffer.h"
#ifndef GALSIM_UPPSALA_ONLY
#include "parallel/cores.h"
#endif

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
  std::size_t i = 0;
  while (std::isfinite(values[i])) ++i;
  throw Error(context + "particle " + std::to_string(first + i) + " has " + name + " = " +
              (std::isnan(values[i]) ? "NaN" : "infinity"));
}

}  // namespace

void require_valid_size(int dim, std::size_t count) {
  if (dim != 2 && dim != 3) throw Error("the dimension must be 2 or 3, not " + std::to_string(dim));
  if (count > max_particles) {
    throw Error(std::to_string(count) + " particles are more than the limit of " +
                std::to_string(max_particles));
  }
}

#ifndef GALSIM_UPPSALA_ONLY
void require_memory(std::uint64_t bytes, const std::string& what) {
  constexpr std::uint64_t megabyte = 1'000'000, always_there = 100 * megabyte;
  if (bytes < always_there) return;
  const double memory = allowed_memory();
  if (static_cast<double>(bytes) <= memory) return;
  throw Error(what + " would take " + std::to_string(bytes / megabyte) +
              " MB, and this process may use " +
              std::to_string(static_cast<std::uint64_t>(memory) / megabyte) + " MB of memory");
}
#endif

Particles::Particles(int dimensions, std::size_t count) { resize(dimensions, count); }

void Particles::resize(int dimensions, std::size_t count) try {
  require_valid_size(dimensions, count);
  const auto axes = static_cast<std::size_t>(dimensions);
#ifndef GALSIM_UPPSALA_ONLY
  require_memory(count * (2 * axes + 1) * sizeof(double), std::to_string(count) + " particles");
#endif
  dim = dimensions;
  const auto set_size = [](std::vector<double>& values, std::size_t size) {
#ifndef GALSIM_UPPSALA_ONLY
    reserve_huge(values, size);
#endif
    values.resize(size);
  };
  set_size(mass, count);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    set_size(position[axis], axis < axes ? count : 0);
    set_size(velocity[axis], axis < axes ? count : 0);
  }
  if (!type.empty()) type.resize(count, 1);
  for (auto& column : text) column.second.resize(count);
  for (auto& column : extra) column.second.resize(count);
  if (!brightness.empty()) brightness.resize(count);
  if (!id.empty()) id.resize(count);
  if (!softening.empty()) softening.resize(count);
} catch (const std::bad_alloc&) {
  throw out_of_memory(std::to_string(count) + " particles");
}

Bodies Particles::bodies() const {
  const double* lengths = softening.empty() ? nullptr : softening.data();
  return {{dim, size(), {position[0].data(), position[1].data(), position[2].data()}, lengths},
          mass.data()};
}

void require_finite(const Particles& particles, const std::string& context, std::size_t first) {
  require_valid_size(particles.dim, 0);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    require_finite(particles.position[axis], {"xyz"[axis]}, context, first);
    require_finite(particles.velocity[axis], {'v', "xyz"[axis]}, context, first);
  }
  require_finite(particles.mass, "mass", context, first);
  require_finite(particles.brightness, "brightness", context, first);
  require_finite(particles.softening, "softening", context, first);
  for (const auto& [name, values] : particles.extra) require_finite(values, name, context, first);
}

}  // namespace galsim
