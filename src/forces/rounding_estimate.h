// The error that summing in float leaves in each target's acceleration, for the multipole method's
// check.
#pragma once

#include <cstring>

#include "forces/float_errors.h"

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

// The forces' own errors are partly common to all, and partly random. They also depend on the
// distance, so those of many masses around the bunch may add up even where the forces cancel.
template <std::size_t D, class Value>
void estimate_rounding(const FloatErrors<D>& errors, const Target<D, float>* targets,
                       std::size_t count, ListedMasses masses, double unit, Value* values) {
  const FloatArithmetic& arithmetic = errors.arithmetic;
  const double side = errors.side;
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
        errors.size_of_sum(targets[k]) + random * power + std::min(alike * power, most_alike);
    values[k].error = (per_tide * tides + per_term * terms) * unit;
  }
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
