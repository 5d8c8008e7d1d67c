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
// A mass at the near edge of a source pulls as 1 / gap^2, where the gap to that edge is a share of
// the distance to its centre. Below this gap, the error is taken to grow likewise.
constexpr float wide_gap = 0.6F;
// A source is dense beside a target leaf if it is no larger, but would fill this many leaves.
constexpr std::size_t many_leaves = 6;

}  // namespace galsim::fmm
