#include "integrators/block/perturber_rule.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace galsim::block {

PerturberRule::PerturberRule(const Bodies& own, Ranks& ranks) {
  constexpr double few = 128, most_perturbers = 512;
  std::vector<double> counts(octaves + 1);
  for (std::size_t i = 0; i < own.count; ++i) ++counts[octave_of(own.mass[i])];
  ranks.sum(counts.data(), counts.size());
  counts[0] = 0;
  double taken = 0;
  for (std::size_t k = octaves - 1; k > 0 && taken < most_perturbers; --k) {
    is_rare_[k] = counts[k] > 0 && counts[k - 1] + counts[k] + counts[k + 1] <= few;
    if (is_rare_[k]) taken += counts[k];
  }
  // Random kicks add up as the sum of m^2 (Binney and Tremaine 2008, section 1.2), and a clump must
  // have a fair share of that. Chance alone often makes clumps of under 16.
  const double massive = std::accumulate(counts.begin(), counts.end(), 0.0);
  least_clump_ = std::max(16.0, std::sqrt(massive / few));
}

}  // namespace galsim::block
