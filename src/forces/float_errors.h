// The ways in which a bunch can be summed in float, and the rounding errors that they leave.
#pragma once

#include <algorithm>
#include <cmath>

#include "forces/group_kernel.h"
#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// A way to work in float, and its errors. The weights are fitted; see rounding_estimate.h.
struct FloatArithmetic {
  Precision precision;
  bool has_remainders;
  double of_an_offset, of_a_term;  // relative to the bunch's size, and to that force
  float for_random, for_alike;
};

inline FloatArithmetic arithmetic_for(const Rounding& rounding, bool may_have_remainders) {
  constexpr double of_an_offset = 1.5e-7;
  constexpr double usual_tides = 100;  // in accelerations over the bunch's size
  if (may_have_remainders && usual_tides * of_an_offset > rounding.of_the_sum) {
    return {Precision::single, true, least_offset, careful_rounding, 2.2F, 0.5F};
  }
  const Precision precision = precision_for(rounding.of_a_term, this_isa);
  return {precision, false, of_an_offset, rounding_error(precision, this_isa), 1.5F, 0.5F};
}

// What float does to the sums of one bunch, in the frame's units.
template <std::size_t D>
struct FloatErrors {
  // Offsets are rounded relative to the bunch's size, however near a mass is to a target. Softening
  // does not forgive that, since within it the force is proportional to the offset.
  bool are_bearable(const Target<D, float>* targets, std::size_t count) const {
    const auto per_tide = static_cast<float>(arithmetic.of_an_offset * side / tolerance);
    const auto least = static_cast<float>(floor);
    for (std::size_t k = 0; k < count; ++k) {
      const float needed = per_tide * targets[k].tidal_sum;
      if (!(needed <= size_of_sum(targets[k]) || needed <= least)) return false;
    }
    return true;
  }

  // By its largest component, which needs no root.
  static float size_of_sum(const Target<D, float>& target) {
    float size = std::abs(target.acceleration[0]);
    for (std::size_t axis = 1; axis < D; ++axis)
      size = std::max(size, std::abs(target.acceleration[axis]));
    return size;
  }

  FloatArithmetic arithmetic;
  double side, tolerance, floor;
};

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
