// The choice of instruction set.
#pragma once

#include <type_traits>
#include <vector>

namespace galsim {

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
#ifdef __x86_64__
  if (isa == Isa::avx512) return use(std::integral_constant<Isa, Isa::avx512>());
  if (isa == Isa::avx2) return use(std::integral_constant<Isa, Isa::avx2>());
#endif
  return use(std::integral_constant<Isa, Isa::baseline>());
}

}  // namespace galsim
