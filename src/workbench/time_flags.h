// The flags of `gal run` that say how far to go, in which steps, and through which external fields.
#pragma once

#include <vector>

#include "run.h"
#include "workbench/command.h"

namespace galsim::workbench {

// Puts them after the operand.
std::vector<Option> with_time_flags(std::vector<Option> options);

// Throws a UsageError unless the flags say where the run ends. It needs no file.
void require_end(const Arguments& arguments);

// Fills in those settings; the solver's must be set. Throws a UsageError if they contradict.
void read_time_flags(const Arguments& arguments, const Contents& contents, RunSettings& settings);

}  // namespace galsim::workbench
