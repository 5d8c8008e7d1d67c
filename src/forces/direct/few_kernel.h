// The inner loops of the direct sum for a few bodies. Lanes hold the same body at several moments,
// so they are full however few the bodies are, and no sum crosses them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "physics.h"
#include "simd/isa.h"

namespace galsim {

// One coordinate of one body, at each of several moments. An array of them holds the axes of the
// first body, then those of the second, and so on.
struct alignas(64) Samples {
  static constexpr std::size_t count = 8;
  double at[count];
};

// Up to this many bodies with mass.
constexpr std::size_t max_few_sources = 64;

// Bodies that are displaced from where they start.
struct FewList {
  Law law = Law::plummer;
  double softening = 0;  // in the kernels' units, as are `start` and `mass`
  double per_length = 1, acceleration_unit = 1;
  const double* start = nullptr;  // of every body, laid out like the samples
  std::size_t source_count = 0;
  std::uint32_t source[max_few_sources] = {};  // which bodies have mass
  double mass[max_few_sources] = {};
};

// Sets the accelerations of the sources, taking each pair once.
template <Isa isa, std::size_t D>
void few_pairs(const FewList& list, const Samples* displacement, Samples* acceleration);

// Sets those of some of the massless bodies.
template <Isa isa, std::size_t D>
void few_tracers(const FewList& list, const std::uint32_t* tracers, std::size_t count,
                 const Samples* displacement, Samples* acceleration);

}  // namespace galsim
