#include "simulation/update.h"

#include <atomic>
#include <cstring>
#include <string>

namespace galsim {
namespace {

// False if a result is not finite.
bool advance_axis(double* __restrict x, double* __restrict v, const double* __restrict a,
                  std::size_t count, Update update) {
  // x - x is all zero bits unless x is infinite or NaN; unlike a test, this vectorises.
  std::uint64_t any_bits = 0;
  for (std::size_t i = 0; i < count; ++i) {
    x[i] += update.drift * (v[i] + update.lead * a[i]);
    v[i] += update.kick * a[i];
    const double probe = (x[i] - x[i]) + (v[i] - v[i]);  // NOLINT(misc-redundant-expression)
    std::uint64_t bits = 0;
    std::memcpy(&bits, &probe, sizeof bits);
    any_bits |= bits;
  }
  return any_bits == 0;
}

}  // namespace

void advance(ThreadPool& pool, Particles& particles, const Field& field, Update update,
             std::uint64_t step, const std::uint32_t* numbers) {
  std::atomic<bool> finite{true};
  pool.for_ranges(particles.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      if (!advance_axis(&particles.position[axis][begin], &particles.velocity[axis][begin],
                        field.acceleration[axis] + begin, end - begin, update)) {
        finite = false;
      }
    }
  });
  if (finite) return;
  Particles one(particles.dim, 1);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      one.position[axis][0] = particles.position[axis][i];
      one.velocity[axis][0] = particles.velocity[axis][i];
    }
    require_finite(one, "in step " + std::to_string(step) + ", ", numbers ? numbers[i] : i);
  }
}

}  // namespace galsim
