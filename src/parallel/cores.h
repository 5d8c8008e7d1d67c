// How much of the machine a process has been given.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace galsim {

// The least CPU quota of the process's cgroup and those above it, of version 1 or 2, rounded up to
// whole cores. `root` is the folder that holds proc/ and sys/.
std::optional<std::size_t> quota_in_cores(const std::string& root = "");

// In bytes: the machine's memory, or its cgroup's limit if that is less. Infinite if unknown.
double allowed_memory(const std::string& root = "");

// The cores due to a process with the mask `own`, where users[k] processes may run on core k.
// At least 1.
std::size_t fair_share(const std::vector<std::size_t>& own, const std::vector<int>& users);

}  // namespace galsim
