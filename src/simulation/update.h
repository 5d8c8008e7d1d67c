// The one loop that moves particles.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "parallel/buffer.h"
#include "parallel/thread_pool.h"
#include "particles.h"

namespace galsim {

// Memory for the accelerations of some particles.
class Accelerations {
 public:
  Field field(int dim, std::size_t count) {
    Field field;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
      field.acceleration[axis] = axes_[axis].reserve(count);
    }
    return field;
  }

 private:
  std::array<Buffer<double>, 3> axes_;
};

// x += drift * (v + lead * a), then v += kick * a. Every integrator here is one or two of these.
struct Update {
  double kick, drift, lead;

  static Update symplectic_euler(double dt) { return {dt, dt, dt}; }
};

// Throws an Error that names the particle and `step` if a position or velocity ends up non-finite.
// `numbers` are what it calls the particles, if not by their places.
void advance(ThreadPool& pool, Particles& particles, const Field& field, Update update,
             std::uint64_t step, const std::uint32_t* numbers = nullptr);

}  // namespace galsim
