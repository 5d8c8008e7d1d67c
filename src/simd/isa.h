// The choice of instruction set, and how closely a kernel rounds on each.
#pragma once

#include <type_traits>
#include <vector>

namespace galsim {

// The kernels of the course's program serve only the plane and Uppsala's law, with one softening
// and no potentials. They take a fraction of the time to compile.
#ifdef GALSIM_UPPSALA_ONLY
constexpr bool is_uppsala_only = true;
#else
constexpr bool is_uppsala_only = false;
#endif

// The baseline is SSE2 on x86-64 and NEON on ARM.
enum class Isa { baseline, avx2, avx512 };

const char* isa_name(Isa isa);

// Those that this CPU runs, narrowest first.
std::vector<Isa> supported_isas();

// The one that GALSIM_ISA names, or else the widest.
Isa chosen_isa();

// Calls use(isa) with `isa` as a compile-time constant, which selects a kernel's copy.
template <class Use>
decltype(auto) with_isa([[maybe_unused]] Isa isa, const Use& use) {
#ifndef GALSIM_BASELINE_ONLY
  if (isa == Isa::avx512) return use(std::integral_constant<Isa, Isa::avx512>());
  if (isa == Isa::avx2) return use(std::integral_constant<Isa, Isa::avx2>());
#endif
  return use(std::integral_constant<Isa, Isa::baseline>());
}

enum class Precision {
  rough,    // float, with the CPU's estimates of 1/x and 1/sqrt(x) as they come
  single,   // float, with those estimates refined
  careful,  // float, with all its digits
  fine,     // double, with those estimates refined to about 1e-13
  exact,    // double, with correctly rounded roots and quotients
};

template <Precision precision>
using RealOf = std::conditional_t<precision <= Precision::careful, float, double>;

// The typical relative error that rounding leaves in one interaction.
constexpr double rounding_error(Precision precision, Isa isa) {
  if (precision == Precision::rough) return isa == Isa::avx512 ? 6e-5 : 4e-4;
  return precision == Precision::single ? 3e-7 : 2e-13;
}

// The same in float, with offsets and roots that are good to the last bit.
constexpr double careful_rounding = 1.5e-7;

// The cheapest precision whose rounding is within `tolerance`.
constexpr Precision precision_for(double tolerance, Isa isa) {
  if (rounding_error(Precision::rough, isa) <= tolerance) return Precision::rough;
  return rounding_error(Precision::single, isa) <= tolerance ? Precision::single : Precision::fine;
}

}  // namespace galsim
