// Holding a run with default settings to its promise, and to a run at a tiny fixed step.
// cluster_trial.h does the like for a star cluster.
#pragma once

#include <cstdint>
#include <string>

#include "support/random_runs.h"

namespace galsim::test {

// Each error over what is allowed for it. At most 1 passes.
struct RunTrial {
  double largest() const;

  double energy = 0;      // by a plain sum, against the promise; of a tracer, against 1e-6
  double radii = 0;       // that hold 10%, 50% and 90%, against the noise of so few particles
  double bound_mass = 0;  // likewise
  double kicks = 0;       // against 2%
  double binaries = 0;    // the change of the median hard one's size, against 1e-5
  bool has_tightened = false;
  std::string description;
};

RunTrial try_random_run(std::uint64_t seed, std::size_t max_count);

}  // namespace galsim::test
