// What another code's run had, and ours has not.
#pragma once

#include <string>
#include <vector>

#include "snapshot_header.h"

namespace galsim {

// Adds an objection to the contents for each such thing.
void object_to_unmodelled(const SnapshotHeader& header, const std::string& path,
                          Contents& contents);

// The option by which the run's softenings differed from those that its header states, if any.
std::string option_for_varying_softenings(const SnapshotHeader& header);

}  // namespace galsim
