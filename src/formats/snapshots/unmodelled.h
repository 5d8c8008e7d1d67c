// What another code's run had, and ours has not.
#pragma once

#include <string>
#include <vector>

#include "formats/snapshots/header.h"

namespace galsim {

// A warning for each such thing.
std::vector<std::string> unmodelled(const SnapshotHeader& header, const Contents& contents,
                                    const std::string& path);

// The option by which the run's softenings differed from those that its header states, if any.
std::string option_for_varying_softenings(const SnapshotHeader& header);

}  // namespace galsim
