// The constants of the opening test, which a process's partners must apply as it does.
#pragma once

#include <cstddef>

namespace galsim::fmm {

// Cells of about one size both wait for the next level, which keeps chunks of siblings full.
constexpr float clearly_larger = 1.4F;
// A pull of this share of the target's scale has twice the weight of a weak one, and so on,
constexpr double strong_pull = 0.02;
// up to this weight.
constexpr float most_weight = 8;
// A source is dense beside a target leaf if it is no larger, but would fill this many leaves.
constexpr std::size_t many_leaves = 6;

}  // namespace galsim::fmm
