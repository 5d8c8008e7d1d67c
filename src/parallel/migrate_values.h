// Brings values that were left behind to the ranks that now hold their particles.
#pragma once

#include <cstdint>
#include <vector>

#include "parallel/ranks.h"

namespace galsim {

// Each column has a value for each of the indices `before`, and gets one for each of those `now`.
// Both lists rise, and each index is on exactly one rank, before and now.
void migrate_values(Ranks& ranks, const std::vector<std::uint32_t>& before,
                    const std::vector<std::uint32_t>& now,
                    const std::vector<std::vector<double>*>& columns);

}  // namespace galsim
