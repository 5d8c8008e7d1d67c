// How closely a kernel rounds.
#pragma once

#include <type_traits>

#include "simd/isa.h"

namespace galsim {

enum class Precision {
  rough,   // float, with the CPU's estimates of 1/x and 1/sqrt(x) as they come
  single,  // float, with those estimates refined
  fine,    // double, with those estimates refined to about 1e-13
  exact,   // double, with correctly rounded roots and quotients
};

template <Precision precision>
using RealOf = std::conditional_t<precision <= Precision::single, float, double>;

// The typical relative error that rounding leaves in one pull.
constexpr double rounding_error(Precision precision, Isa isa) {
  if (precision == Precision::rough) return isa == Isa::avx512 ? 6e-5 : 4e-4;
  return precision == Precision::single ? 3e-7 : 2e-13;
}

// The cheapest precision whose rounding is within `tolerance`.
constexpr Precision precision_for(double tolerance, Isa isa) {
  if (rounding_error(Precision::rough, isa) <= tolerance) return Precision::rough;
  return rounding_error(Precision::single, isa) <= tolerance ? Precision::single : Precision::fine;
}

}  // namespace galsim
