// Under a plain srun every task sees one rank, and would do a whole job by itself.
#pragma once

#include "run.h"

namespace galsim::workbench {

// Throws an Error if another task of this srun has taken on a run with the same files, even if that
// run has ended. Tasks with files of their own go on.
void refuse_repeated_task(const RunSettings& settings);

}  // namespace galsim::workbench
