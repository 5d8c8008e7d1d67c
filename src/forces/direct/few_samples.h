// Samples in vector registers. Only *_kernel.cpp files include this.
#pragma once

#include "forces/direct/few_kernel.h"
#include "simd/pack.h"

namespace galsim {
inline namespace GALSIM_KERNEL_ISA {

constexpr std::size_t sample_rows = Samples::count / lanes<double>;
using SamplePack = Pack<Vector<double>, sample_rows>;

inline SamplePack load_samples(const Samples& from) {
  return make_pack<sample_rows>(
      [&](std::size_t row) { return load<Vector<double>>(from.at + row * lanes<double>); });
}

inline void store_samples(Samples& to, const SamplePack& samples) {
  for (std::size_t row = 0; row < sample_rows; ++row) {
    store(to.at + row * lanes<double>, samples.row[row]);
  }
}

}  // namespace GALSIM_KERNEL_ISA
}  // namespace galsim
