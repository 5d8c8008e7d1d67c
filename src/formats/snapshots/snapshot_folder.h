// A folder of snapshots, each named after its step.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace galsim {

std::string snapshot_path(const std::string& folder, std::uint64_t step);
// The step of a file that is named so.
std::optional<std::uint64_t> snapshot_step(const std::string& path);

// From its header alone. Nothing if that cannot be read.
std::optional<double> time_of_snapshot(const std::string& path);

// The snapshots in order of their steps. In a folder without any, all the files of particles, in
// the order of the numbers in their names.
std::vector<std::string> list_snapshots(const std::string& folder);

bool is_folder(const std::string& path);
// With any parents that are missing.
void make_folder(const std::string& folder);

}  // namespace galsim
