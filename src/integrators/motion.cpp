#include "integrators/motion.h"

#include <atomic>
#include <cstring>

namespace galsim {
namespace {

// x += factor * y. False if a result is not finite.
bool add_scaled_range(double* __restrict x, const double* __restrict y, double factor,
                      std::size_t count) {
  // x - x is all zero bits unless x is infinite or NaN; unlike a test, this vectorises.
  std::uint64_t any_bits = 0;
  for (std::size_t i = 0; i < count; ++i) {
    x[i] += factor * y[i];
    const double probe = x[i] - x[i];  // NOLINT(misc-redundant-expression)
    std::uint64_t bits = 0;
    std::memcpy(&bits, &probe, sizeof bits);
    any_bits |= bits;
  }
  return any_bits == 0;
}

}  // namespace

void require_finite_motion(const Particles& particles, const std::uint32_t* input_indices) {
  Particles one(particles.dim, 1);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      one.position[axis][0] = particles.position[axis][i];
      one.velocity[axis][0] = particles.velocity[axis][i];
    }
    require_finite(one, "", input_indices != nullptr ? input_indices[i] : i);
  }
}

bool add_scaled(ThreadPool& pool, Axes& values, std::size_t first, std::size_t end,
                const Rates& rates, double dt) {
  std::atomic<bool> finite{true};
  pool.for_ranges(end - first, streaming_range, [&](std::size_t begin, std::size_t stop) {
    for (std::size_t axis = 0; axis < 3 && !values[axis].empty(); ++axis) {
      if (!add_scaled_range(&values[axis][first + begin], rates[axis] + begin, dt, stop - begin))
        finite = false;
    }
  });
  return finite;
}

}  // namespace galsim
