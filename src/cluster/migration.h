// How particles move between ranks.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cluster/share.h"

namespace galsim {

// Sends each particle to its owner. A share that was in input order stays so.
void migrate(Ranks& ranks, ThreadPool& pool, Share& share, const std::uint32_t* owners);

// The same for the rows [begin, end), in any order. Newcomers follow those that stay, and the
// later rows follow them. Returns where those then begin.
std::size_t migrate_rows(Ranks& ranks, ThreadPool& pool, Share& share, std::size_t begin,
                         std::size_t end, const std::uint32_t* owners);

}  // namespace galsim
