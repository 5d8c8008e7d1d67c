// The ways in which a bunch can be summed in float, and the rounding errors that they leave.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>

#include "forces/group_kernel.h"
#include "simd/vector.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

// Within 6%: a third of a number's bits is about a third of its logarithm.
inline float rough_cube_root(float x) {
  constexpr std::uint32_t bits_of_one = std::uint32_t{127} << 23;
  std::uint32_t bits = 0;
  std::memcpy(&bits, &x, sizeof x);
  bits = bits / 3 + bits_of_one / 3 * 2;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

struct ListedMasses {
  float heaviest, total;
};

// Of a padded list, whose masses have one sign.
template <std::size_t D>
ListedMasses masses_on(const MassList<D, float>& list) {
  using V = Vector<float>;
  V heaviest = {}, total = {};
  for (std::size_t j = 0; j < list.count; j += length<V>) {
    const V mass = load<V>(&list.mass[j]);
    heaviest = maximum(heaviest, maximum(mass, -mass));
    total += mass;
  }
  return {largest_lane(heaviest), std::abs(sum_lanes(total))};
}

// A way to work in float, and its errors. The weights are fitted; see FloatErrors::estimate().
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

  // The forces' own errors are partly common to all, and partly random. They also depend on the
  // distance, so those of many masses around the bunch may add up even where the forces cancel.
  template <class Value>
  void estimate(const Target<D, float>* targets, std::size_t count, ListedMasses masses,
                double unit, Value* values) const {
    // By Hölder's inequality, m^(1/3) tides^(2/3) bounds the root of the sum of the forces' squares
    // if m is the heaviest mass, and the sum of their sizes if it is the total.
    const float random = arithmetic.for_random * rough_cube_root(masses.heaviest);
    const float alike = arithmetic.for_alike * rough_cube_root(masses.total);
    const auto most_alike = static_cast<float>(arithmetic.for_alike * masses.total / (side * side));
    const auto per_tide = static_cast<float>(arithmetic.of_an_offset * side),
               per_term = static_cast<float>(arithmetic.of_a_term);
    for (std::size_t k = 0; k < count; ++k) {
      const float tides = targets[k].tidal_sum, root = rough_cube_root(tides), power = root * root;
      const float terms =
          size_of_sum(targets[k]) + random * power + std::min(alike * power, most_alike);
      values[k].error = (per_tide * tides + per_term * terms) * unit;
    }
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
