// Tables of the paths along which external fields move.
#pragma once

#include <optional>
#include <string>

#include "unit_system.h"

namespace galsim {

// The description of a field, in which each "@path:file=TABLE" has the table's values in place of
// its name. The table's header names the columns time, x, y and perhaps z. Columns that state a
// unit are converted to `units`.
std::string with_paths_read(std::string description, const std::optional<UnitSystem>& units);

}  // namespace galsim
