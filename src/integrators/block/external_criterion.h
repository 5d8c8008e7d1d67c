// Which particles cross the external fields too fast for a step.
#pragma once

#include <cstdint>

#include "integrators/block/criterion.h"
#include "integrators/system.h"

namespace galsim::block {

// Samples the fields along each particle's path, so it serves a user's own as well.
class ExternalCriterion {
 public:
  ExternalCriterion(System& system, double accuracy) : system_(system), accuracy_(accuracy) {}

  // Flags the particles, in the order of `sorted`, for which the step exceeds that share of the
  // field's dynamical time. With `checks_curvature`, also those whose acceleration is far from
  // linear in time, as on a fast pass by a centre; across a jump in a field no step would be short
  // enough.
  void flag(const MovingBodies& bodies, const Criterion& sorted, double time, double step,
            bool checks_curvature, std::uint8_t* is_fast);

 private:
  Field sample(std::size_t which, double time);

  System& system_;
  double accuracy_;
  Particles batch_;
  std::array<FieldBuffer, 4> samples_;
};

}  // namespace galsim::block
