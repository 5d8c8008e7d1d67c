// Holding a star cluster's run with default settings to its promise, and to a much stricter run.
#pragma once

#include "support/run_trial.h"

namespace galsim::test {

RunTrial try_cluster_run(const RandomRun& run, int records_in_a_crossing);

}  // namespace galsim::test
