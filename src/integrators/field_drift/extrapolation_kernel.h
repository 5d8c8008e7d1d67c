// One step of some particles through the external fields, by extrapolation. The step is taken in 1,
// 2, 3, ... leapfrog substeps. The leapfrog's error is a series in the square of the substep, so n
// such results combine to one of order 2 n, and their differences estimate its error (Gragg 1965;
// Hairer, Nørsett and Wanner 1993, Solving Ordinary Differential Equations I, section II.14).
#pragma once

#include <array>
#include <cstddef>

#include "forces/terms/other_forces.h"
#include "parallel/buffer.h"
#include "simd/isa.h"

namespace galsim::field_drift {

constexpr std::size_t max_substeps = 7;

struct Extrapolation {
  using Vectors = std::array<Buffer<double>, 3>;

  // The results: how far each particle ends from its straight path, the velocity that it gains, and
  // its squared error over the squared tolerance. The error is relative to its speed.
  Vectors bend, gain;
  Buffer<double> error2;
  std::size_t substeps = 0;  // the most that it took

  Vectors position, acceleration, first_acceleration;
  std::array<Vectors, max_substeps> bends, gains;  // for each number of substeps
};

// Raises the order until every particle is within the tolerance, or the highest is reached. The
// bodies' arrays may be read a vector beyond their end.
template <Isa isa>
void extrapolate(const OtherForces& forces, const MovingBodies& bodies, double time, double dt,
                 double tolerance, Extrapolation& step);

}  // namespace galsim::field_drift
