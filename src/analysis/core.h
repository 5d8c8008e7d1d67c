// The density centre and core radius of Casertano and Hut (1985, ApJ 298, 80).
#pragma once

#include <optional>

#include "binaries.h"
#include "parallel/thread_pool.h"

namespace galsim {

// `centres` are those of a BinaryCensus. Returns nothing if none of them has a sixth neighbour.
std::optional<Core> core_of(ThreadPool& pool, const Particles& centres);

}  // namespace galsim
