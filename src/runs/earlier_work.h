// What earlier runs have left in a run's snapshot folder, log and checkpoint: what it goes on with,
// and what is in its way.
#pragma once

#include <string>
#include <vector>

#include "run.h"
#include "runs/run_log.h"

namespace galsim {

struct EarlierWork {
  Numbering snapshots, log;
  std::vector<LogRow> kept_rows;
  std::vector<std::string> files_to_remove;  // only with `overwrite`
};

// For a planned run that holds its locks. It changes no file. Throws an Error if the run would
// replace anything and may not.
EarlierWork find_earlier_work(const Checkpoint& run, ParticleReader& input);

}  // namespace galsim
