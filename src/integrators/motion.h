// The arithmetic of a kick and of a drift.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "galsim_error.h"
#include "parallel/thread_pool.h"
#include "particles.h"

namespace galsim {

using Axes = std::array<std::vector<double>, 3>;
using Rates = std::array<const double*, 3>;

inline Rates rates_of(const Axes& axes) { return {axes[0].data(), axes[1].data(), axes[2].data()}; }
inline Rates rates_of(const Field& field) {
  return {field.acceleration[0], field.acceleration[1], field.acceleration[2]};
}

// Adds rate * dt to the rows [first, end) of `values`: accelerations to velocities in a kick, and
// velocities to positions in a drift. Returns false if a result is not finite.
bool add_scaled(ThreadPool& pool, Axes& values, std::size_t first, std::size_t end,
                const Rates& rates, double dt);

// Throws an Error that names the first particle that is not finite by its place in the input.
// `input_indices` is null if the particles are in input order.
void require_finite_motion(const Particles& particles, const std::uint32_t* input_indices);

// The same error, with the number of the step in which it happened.
inline Error in_step(std::uint64_t step, const Error& error) {
  return Error("in step " + std::to_string(step) + ", " + error.what());
}

}  // namespace galsim
