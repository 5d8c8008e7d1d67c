// Which rank owns which particle: each owns a stretch of the Morton curve.
#pragma once

#include <cstdint>
#include <vector>

#include "cluster/share.h"
#include "parallel/thread_pool.h"

namespace galsim {

// `cuts` are the shares of all the particles that lie before each rank but the first. The owners
// depend on those and on the positions alone.
std::vector<std::uint32_t> find_owners(Communicator& world, ThreadPool& pool, const Share& share,
                                       const std::vector<double>& cuts);

std::vector<double> equal_cuts(std::size_t ranks);

// The cuts that would have given each rank the same work, had it been spread evenly over each
// rank's stretch.
std::vector<double> balanced_cuts(const std::vector<double>& cuts,
                                  const std::vector<std::uint64_t>& work);

}  // namespace galsim
