// Holding a field to the accuracy promise of docs/accuracy.md.
#pragma once

#include <cstdint>
#include <string>

#include "support/fields.h"
#include "support/systems.h"

namespace galsim::test {

// The 99th percentile of the error over the promised error. At most 1 keeps the promise.
struct Shares {
  double largest() const;

  double acceleration = 0, potential = 0, tidal = 0;  // 0 for what the results do not have
};

// On up to `samples` of the targets: the particles themselves, or else `points`.
Shares shares_of_promise(const System& system, const Results& results, double accuracy,
                         std::size_t samples = 3000, const Particles* points = nullptr);
inline double share_of_promise(const System& system, const Results& results, double accuracy,
                               std::size_t samples = 3000) {
  return shares_of_promise(system, results, accuracy, samples).largest();
}

struct PromiseTrial {
  Shares shares;
  std::string description;
};

// The multipole method on the random system of this seed, or on its softened twin. The seeds take
// the instruction sets in turn, and some ask for potentials, for tidal tensors, or at other points.
PromiseTrial try_random_system(std::uint64_t seed, std::size_t max_count, bool softened = false);

}  // namespace galsim::test
