// How far some computed accelerations, potentials or tidal tensors are from the direct sum's.
#pragma once

#include <cstddef>

namespace galsim {

// Of |value - exact| / |exact|, with the Frobenius norm for a tensor.
struct ForceErrors {
  std::size_t samples = 0;
  double median = 0, p99 = 0, largest = 0;
};

}  // namespace galsim
