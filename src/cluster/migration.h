// How particles move between ranks.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cluster/share.h"

namespace galsim {

// Sends each particle to its owner. A share that was in input order stays so.
void migrate(Ranks& ranks, ThreadPool& pool, Share& share, const std::uint32_t* owners);

// Sends only the rows [begin, end), which may be in any order. Arrivals are put after those that
// stay, and before the later rows. Returns where the later rows then begin.
std::size_t migrate_rows(Ranks& ranks, ThreadPool& pool, Share& share, std::size_t begin,
                         std::size_t end, const std::uint32_t* owners);

}  // namespace galsim
