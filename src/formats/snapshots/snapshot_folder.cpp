#include "formats/snapshots/snapshot_folder.h"

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "formats/binary.h"
#include "formats/snapshots/hdf5_file.h"
#include "formats/snapshots/pieces.h"
#include "formats/table.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view prefix = "snapshot_", suffix = ".hdf5";

// The name with its numbers made equally long, so that 9 sorts before 10.
std::string sorting_key(const std::string& name) {
  constexpr std::size_t width = 20;
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
    if (digits > 0) key.append(width - std::min(width, digits), '0');
    key.append(name, at, std::max<std::size_t>(digits, 1));
    at += std::max<std::size_t>(digits, 1);
  }
  return key;
}

// By its ending, or by its mark. Of a snapshot in several files, only the first counts.
bool starts_a_state(const std::string& path) try {
  bool is_snapshot = false;
  if (const std::optional<Format> format = format_by_ending(path)) {
    if (row_of(*format).recognises == nullptr) return true;
    is_snapshot = true;
  } else if (is_plain_file(path)) {
    const InputFile file(path);
    for (const FormatRow& row : formats()) {
      is_snapshot = is_snapshot || (row.recognises != nullptr && row.recognises(file));
    }
  }
  const std::optional<PieceName> piece = piece_name(path);
  if (!is_snapshot || !piece || piece->number == 0) return is_snapshot;
  return open_particles(path)->contents().pieces == 1;
} catch (const Error&) {
  return format_by_ending(path).has_value();  // reading it will say what is wrong
}

}  // namespace

std::string snapshot_path(const std::string& folder, std::uint64_t step) {
  constexpr std::size_t width = 6;
  std::string number = std::to_string(step);
  number.insert(0, width - std::min(width, number.size()), '0');
  return fs::path(folder) / std::string(prefix).append(number).append(suffix);
}

std::optional<std::uint64_t> snapshot_step(const std::string& path) {
  const std::string name = fs::path(path).filename();
  if (name.compare(0, prefix.size(), prefix) != 0) return std::nullopt;
  std::uint64_t step = 0;
  const auto [rest, error] =
      std::from_chars(name.data() + prefix.size(), name.data() + name.size(), step);
  if (error != std::errc{} || rest != suffix) return std::nullopt;
  return step;
}

std::optional<double> time_of_snapshot(const std::string& path) try {
  const std::vector<double> time = numbers_in(hdf5::Reader(path).all_attributes("Header"), "Time");
  return time.empty() ? std::nullopt : std::optional(time[0]);
} catch (const Error&) {
  return std::nullopt;
}

std::vector<std::string> list_snapshots(const std::string& folder) {
  std::error_code error;
  std::vector<std::string> snapshots, others;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const std::string path = entry.path();
    if (entry.path().filename().string()[0] == '.' || !starts_a_state(path)) continue;
    (snapshot_step(path) ? snapshots : others).push_back(path);
  }
  if (error) throw Error("cannot list '" + folder + "': " + error.message());
  if (snapshots.empty()) snapshots = std::move(others);
  std::sort(snapshots.begin(), snapshots.end(), [](const std::string& a, const std::string& b) {
    return sorting_key(a) < sorting_key(b);
  });
  return snapshots;
}

bool is_folder(const std::string& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

void make_folder(const std::string& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw Error("cannot make the folder '" + folder + "': " + error.message());
}

}  // namespace galsim
