// What `gal run` and `gal resume` share: progress, the window, signals, and the closing summary.
#pragma once

#include <functional>

#include "run.h"
#include "workbench/command.h"

namespace galsim::workbench {

Option overwrite_flag();
Option window_flag();
Option wall_time_flag();

// Calls `start` with the hooks of a run at a terminal, and returns the exit status. `physics` is
// what physics_notes() says.
using Start = std::function<RunReport(const RunHooks&)>;
int supervise(const Arguments& arguments, Domain& domain, const RunSettings& settings,
              const std::string& physics, const Start& start);

}  // namespace galsim::workbench
