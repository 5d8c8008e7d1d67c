// The search behind find_binaries(), for callers that have threads of their own.
#pragma once

#include <vector>

#include "binaries.h"
#include "parallel/thread_pool.h"

namespace galsim {

struct BinaryCensus {
  std::vector<Binary> binaries;
  Particles centres;  // the single stars with mass, and one body for each outermost binary
};

BinaryCensus take_binary_census(ThreadPool& pool, const Particles& particles, double G);

}  // namespace galsim
