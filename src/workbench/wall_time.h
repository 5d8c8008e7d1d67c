// The limit on a run's wall time.
#pragma once

#include <string>

namespace galsim::workbench {

// Seconds, or [[DAYS-]HOURS:]MINUTES:SECONDS as Slurm's squeue prints them. Throws a UsageError.
double parse_wall_time(const std::string& text);

}  // namespace galsim::workbench
