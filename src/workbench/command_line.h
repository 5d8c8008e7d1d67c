// From the words of a command line to a command and its arguments.
#pragma once

#include <optional>
#include <vector>

#include "workbench/command.h"

namespace galsim::workbench {

struct Call {
  const Command* command;
  Arguments arguments;
};

// Nothing if help or the version was asked for, and printed. Throws a UsageError for a wrong call.
std::optional<Call> parse_command_line(const std::vector<Command>& commands, int argc, char** argv);

}  // namespace galsim::workbench
