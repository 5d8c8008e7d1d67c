#include "runs/run_files.h"

#include <filesystem>

#include "formats/contents.h"
#include "formats/files.h"
#include "formats/snapshots/snapshot_folder.h"
#include "formats/table.h"
#include "runs/timetable.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

constexpr const char* checkpoint_ending = ".checkpoint.hdf5";

struct NamedFile {
  const char* role;
  const std::string& path;
};

void require_apart(const NamedFile& a, const NamedFile& b) {
  if (a.path.empty() || b.path.empty() || (is_stream(a.path) && is_stream(b.path))) return;
  std::error_code failed;
  const fs::path place = fs::weakly_canonical(fs::absolute(a.path), failed);
  if (failed || place != fs::weakly_canonical(fs::absolute(b.path), failed)) return;
  throw Error("'" + a.path + "' cannot be both the " + a.role + " and the " + b.role);
}

void prepare(const std::string& path, std::uint64_t bytes) {
  if (path.empty()) return;
  if (!is_stream(path)) OutputFile::remove_abandoned(path);
  OutputFile::require_writable(path);
  OutputFile::require_room(path, bytes);
}

void prepare_snapshots(const Checkpoint& run, std::uint64_t bytes,
                       std::vector<std::string>& warnings) {
  const std::string& folder = run.settings.snapshots;
  prepare(snapshot_path(folder, run.step), bytes);

  std::error_code failed;
  const std::uint64_t wanted = records_left(run);
  const std::uint64_t room = fs::space(folder, failed).available / (bytes + 1);
  if (!failed && wanted > room) {
    warnings.push_back("'" + folder + "' has room for only " + std::to_string(room) + " of the " +
                       std::to_string(wanted) + " snapshots");
  }
}

}  // namespace

void require_fitting_files(const Recording& files, const Contents& contents,
                           const std::string& input) {
  if (!files.output.empty() && contents.dim == 3 && dimensions_of(files.format) == 2) {
    throw Error("'" + files.output + "' cannot hold the third dimension of these particles");
  }
  const std::string checkpoint =
      files.checkpoint.empty() ? default_checkpoint(files.output) : files.checkpoint;
  const NamedFile written[] = {{"output", files.output},
                               {"log", files.log},
                               {"list of events", files.events_file},
                               {"checkpoint", checkpoint}};
  for (const NamedFile* file = written; file != std::end(written); ++file) {
    for (const NamedFile* earlier = written; earlier != file; ++earlier)
      require_apart(*earlier, *file);
  }
  const NamedFile source{"input", input};
  require_apart(written[1], source);
  require_apart(written[2], source);
  require_apart({"checkpoint", files.checkpoint}, source);
}

std::vector<std::string> prepare_files(const Checkpoint& run, const Contents& contents) {
  const RunSettings& settings = run.settings;
  // The folder comes first, since the other files may be in it.
  if (!settings.snapshots.empty()) make_folder(settings.snapshots);
  std::size_t columns = 2 * static_cast<std::size_t>(contents.dim) + 1;
  for (const std::string& name : schema_of(contents).optional) {
    if (row_of(settings.format).holds_column(name)) ++columns;
  }
  const std::uint64_t snapshot_bytes = contents.count * 8 * sizeof(double);
  prepare(settings.output, settings.format == Format::hdf5
                               ? snapshot_bytes
                               : contents.count * columns * sizeof(double));
  prepare(settings.checkpoint, snapshot_bytes);
  prepare(settings.log, 1);
  prepare(settings.events_file, 1);

  std::vector<std::string> warnings;
  if (!settings.snapshots.empty()) prepare_snapshots(run, snapshot_bytes, warnings);
  if (settings.output.empty()) return warnings;
  for (const std::string& lost : losses(contents, settings.format)) {
    warnings.push_back("'" + settings.output + "' will not hold " + lost);
  }
  return warnings;
}

std::list<WriteLock> lock_files(const Recording& files) {
  std::list<WriteLock> locks;
  const auto lock = [&](const std::string& path, const char* role) {
    if (!path.empty() && !is_stream(path)) locks.emplace_back(path, role);
  };
  lock(files.checkpoint, "checkpoint");
  lock(files.log, "log");
  lock(files.events_file, "list of events");
  if (is_folder(files.snapshots)) locks.emplace_back(files.snapshots, "snapshot folder");
  lock(files.output, "output");
  if (files.checkpoint.empty()) lock(default_checkpoint(files.output), "checkpoint");
  return locks;
}

std::string default_checkpoint(const std::string& output) {
  return output.empty() || is_stream(output) ? "" : output + checkpoint_ending;
}

std::string claim_spare_checkpoint(std::list<WriteLock>& locks) {
  for (std::size_t k = 1;; ++k) {
    std::string path = "gal" + (k > 1 ? "." + std::to_string(k) : "") + checkpoint_ending;
    try {
      locks.emplace_back(path, "checkpoint");
    } catch (const Error&) {
      continue;  // another run is being stopped too
    }
    std::error_code absent;
    if (!fs::exists(path, absent)) return path;
    locks.pop_back();
  }
}

}  // namespace galsim
