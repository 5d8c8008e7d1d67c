// The estimated error of a local expansion, summed over all the sources that went into it.
#pragma once

#include <algorithm>
#include <cmath>

namespace galsim::fmm {

// All values are in the tree's units. A cell starts with its parent's tally.
struct ErrorTally {
  // The errors of many sources all around add like random numbers. But they may all have one sign
  // if the sources lie on one side, as the pieces of a clump do, or from level to level of a
  // lattice. A lone source's error may have the worst direction. The weights are fitted.
  double estimate() const {
    constexpr double for_random = 0.85, for_one_sided = 0.18, for_levels = 0.39, for_lone = 4;
    constexpr double for_mismatch = 0.25, for_anharmonic = 0.25;
    // Neighbouring sources pull alike, so a running sum grows large even if the total is nothing.
    constexpr double for_sums = 1e-7;
    const double of_sums = for_sums * in_float;
    return std::max({for_random * std::sqrt(squares), of_sums, for_one_sided * one_sided,
                     for_levels * of_levels, for_lone * largest, for_mismatch * mismatch}) +
           for_anharmonic * anharmonic +
           std::sqrt(bias[0] * bias[0] + bias[1] * bias[1] + bias[2] * bias[2]);
  }

  // Unlike a series' error, that from unequal softenings may be all that was estimated: a cell may
  // lose its whole force. With this much more of it in `one_sided`, it counts twice in the end.
  static constexpr float for_pointed_mismatch = 8;

  double squares = 0, largest = 0;
  double one_sided = 0;   // the length of the sum of the errors, each pointing to its source
  double of_levels = 0;   // the sum over the levels of the root of each one's squares
  double mismatch = 0;    // the sum of the errors from unequal softenings, which need not cancel
  double anharmonic = 0;  // and of those from taking a softened field for harmonic
  double bias[3] =
      {};  // the sum of the errors that interpolation in the softening leaves, as vectors
  double in_float = 0;  // the sizes of the forces that were added up in float, more for long sums
};

}  // namespace galsim::fmm
