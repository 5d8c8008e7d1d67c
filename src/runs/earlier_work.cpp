#include "runs/earlier_work.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>

#include "formats/binary.h"
#include "formats/sample.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/snapshot_folder.h"
#include "runs/checkpoint.h"
#include "runs/run_checks.h"
#include "runs/timetable.h"
#include "text/words.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

// A snapshot or a row of the log.
struct Record {
  std::uint64_t number;
  double time;  // NaN if it cannot be read
};

bool is_same_time(double a, double b) { return std::abs(a - b) <= 1e-14 * std::abs(a); }

bool is_beyond(double time, double other, double direction) {
  return !is_same_time(time, other) && !((time - other) * direction < 0);
}

double direction_of(const Checkpoint& run) { return end_time(run) < run.start_time ? -1 : 1; }

// An output in single precision still counts as the state that its run ended in.
constexpr double single_precision = 1e-6;

bool holds_input(const std::string& snapshot, ParticleReader& input) try {
  const auto stored = open_gadget(snapshot);
  if (stored->contents().count != input.contents().count) return false;
  const Particles a = sample_of(*stored), b = sample_of(input);
  const auto is_close = [](double x, double y) {
    return std::abs(x - y) <= single_precision * std::abs(x);
  };
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(std::min(a.dim, b.dim)); ++axis) {
    for (const auto field : {&Particles::position, &Particles::velocity}) {
      const std::vector<double>&x = (a.*field)[axis], &y = (b.*field)[axis];
      if (!std::equal(x.begin(), x.end(), y.begin(), is_close)) return false;
    }
  }
  return true;
} catch (const Error&) {
  return false;
}

bool describes_input(const LogRow& row, ParticleReader& input) {
  constexpr std::size_t chunk_size = 8192;
  const std::size_t count = input.contents().count;
  double kinetic = 0;
  Particles chunk;
  for (std::size_t first = 0; first < count; first += chunk_size) {
    input.read(first, std::min(chunk_size, count - first), chunk);
    for (const std::vector<double>& axis : chunk.velocity) {
      for (std::size_t i = 0; i < axis.size(); ++i)
        kinetic += chunk.mass[i] * axis[i] * axis[i] / 2;
    }
  }
  return std::abs(kinetic - row.totals.kinetic) <= single_precision * std::abs(kinetic);
}

// Only those under the names that a run gives them. Another code's snapshot_000.hdf5 is in nobody's
// way.
std::vector<Record> snapshots_in(const std::string& folder) {
  std::vector<Record> records;
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    const std::optional<std::uint64_t> number = snapshot_step(entry.path());
    if (!number || entry.path() != snapshot_path(folder, *number) || !is_plain_file(entry.path()))
      continue;
    records.push_back({*number, time_of_snapshot(entry.path()).value_or(NAN)});
  }
  std::sort(records.begin(), records.end(),
            [](const Record& a, const Record& b) { return a.number < b.number; });
  return records;
}

// How some records divide: the first `kept` stay, and from `in_the_way` on they would be lost.
struct Division {
  Numbering numbering;
  std::size_t kept, in_the_way;
};

// What the record of a new run's starting time, if there is one, is to that run.
enum class Start { other_state, to_write_again, to_keep };

Division divide_at_start(const std::vector<Record>& records, const Checkpoint& run,
                         const std::function<Start(std::size_t)>& start_in) {
  const std::size_t count = records.size();
  for (std::size_t k = count; k-- > 0;) {
    if (!is_same_time(records[k].time, run.start_time)) continue;
    const Start start = start_in(k);
    const bool keeps = start == Start::to_keep;
    return {{records[k].number, keeps}, keeps ? k + 1 : k, start == Start::other_state ? k : k + 1};
  }
  // "Before the start" is meant in the direction in which those records were made.
  const double direction =
      count > 1 ? records[count - 1].time - records[count - 2].time : direction_of(run);
  std::size_t kept = count;
  while (kept > 0 && is_beyond(records[kept - 1].time, run.start_time, direction)) --kept;
  return {{kept > 0 ? records[kept - 1].number + 1 : 0, false}, kept, kept};
}

// A run that was killed has records after its checkpoint, which it now writes again. Any beyond
// `own_until` are another's, or would not be written again.
std::size_t first_foreign(const std::vector<Record>& records, const Numbering& numbering,
                          double own_until, double direction) {
  const auto is_foreign = [&](const Record& record) {
    return record.number > numbering.first && !std::isnan(record.time) &&
           is_beyond(record.time, own_until, direction);
  };
  return static_cast<std::size_t>(std::find_if(records.begin(), records.end(), is_foreign) -
                                  records.begin());
}

class Survey {
 public:
  Survey(const Checkpoint& run, ParticleReader& input)
      : run_(run), settings_(run.settings), input_(input), work_{run.snapshots, run.log, {}, {}} {}

  EarlierWork take() {
    is_resumed() ? compare_with_stored() : look_at_checkpoint();
    if (!settings_.snapshots.empty()) look_at_snapshots();
    if (!settings_.log.empty()) look_at_log();
    return std::move(work_);
  }

 private:
  bool is_resumed() const { return !run_.path.empty(); }

  void require_overwrite(const std::string& loss, const std::string& other_cure) const {
    if (settings_.overwrite) return;
    throw Error(loss + "; " + other_cure + ", or give --overwrite");
  }

  void compare_with_stored() {
    const Checkpoint stored = read_verified_checkpoint(run_.path);
    if (stored.step != run_.step) {
      throw Error("another run has written '" + run_.path + "' since it was read; resume it again");
    }
    const double direction = direction_of(run_);
    own_until_ = stored.was_stopped ? stored.time : end_time(stored);
    if (is_beyond(own_until_, end_time(run_), direction)) own_until_ = end_time(run_);
  }

  void look_at_checkpoint() {
    const bool is_default = settings_.checkpoint.empty();
    const std::string path =
        is_default ? default_checkpoint(settings_.output) : settings_.checkpoint;
    if (path.empty() || is_stream(path) || !is_plain_file(path) || InputFile(path).size() == 0)
      return;
    std::optional<Checkpoint> stored;
    try {
      stored = read_checkpoint(path);
    } catch (const Error& error) {
      require_overwrite(
          "the run would replace '" + path + "' by its checkpoint, but " + error.what(),
          "name another file");
    }
    if (stored && is_finished(*stored)) return;
    require_overwrite("'" + path + "' is the checkpoint of an unfinished run",
                      "go on from it with gal resume " + path);
    if (is_default && !is_input(path)) work_.files_to_remove.push_back(path);
  }

  bool is_input(const std::string& path) const {
    std::error_code failed;
    return fs::equivalent(path, input_.path(), failed);
  }

  void require_none_in_the_way(const std::vector<Record>& records, std::size_t first,
                               const std::string& noun, const std::string& path) const {
    if (first == records.size()) return;
    require_overwrite("the run would replace " + counted(records.size() - first, noun) + " in '" +
                          path + "', from the time " + time_text(records[first].time) + " on",
                      is_resumed()
                          ? "move them away"
                          : "start from where they end, name another place for this run's");
  }

  void look_at_snapshots() {
    const std::string& folder = settings_.snapshots;
    const std::vector<Record> records = snapshots_in(folder);
    const auto path_of = [&](std::size_t k) { return snapshot_path(folder, records[k].number); };
    std::size_t in_the_way = 0;
    if (is_resumed()) {
      in_the_way = first_foreign(records, run_.snapshots, own_until_, direction_of(run_));
    } else {
      const Division division = divide_at_start(records, run_, [&](std::size_t k) {
        if (is_input(path_of(k))) return Start::to_keep;
        if (!holds_input(path_of(k), input_)) return Start::other_state;
        return settings_.overwrite ? Start::to_write_again : Start::to_keep;
      });
      work_.snapshots = division.numbering;
      in_the_way = division.in_the_way;
    }
    require_none_in_the_way(records, in_the_way, "snapshot", folder);
    for (std::size_t k = in_the_way; k < records.size(); ++k) {
      if (!is_input(path_of(k))) work_.files_to_remove.push_back(path_of(k));
    }
  }

  void look_at_log() {
    std::optional<std::vector<LogRow>> found = read_log(settings_.log);
    if (!found) {
      return require_overwrite(
          "the run would replace '" + settings_.log + "', which is no run's log", "move it away");
    }
    std::vector<LogRow>& rows = work_.kept_rows = std::move(*found);
    std::vector<Record> records;
    records.reserve(rows.size());
    for (const LogRow& row : rows) records.push_back({row.step, row.time});
    if (is_resumed()) {
      require_none_in_the_way(records,
                              first_foreign(records, run_.log, own_until_, direction_of(run_)),
                              "row", settings_.log);
      rows.erase(std::find_if(rows.begin(), rows.end(),
                              [&](const LogRow& row) { return is_written_again(row); }),
                 rows.end());
      return;
    }
    const Division division = divide_at_start(records, run_, [&](std::size_t k) {
      if (!describes_input(rows[k], input_)) return Start::other_state;
      return k > 0 ? Start::to_keep : Start::to_write_again;
    });
    require_none_in_the_way(records, division.in_the_way, "row", settings_.log);
    work_.log = division.numbering;
    rows.resize(division.kept);
  }

  // A row off the timetable was written only because the run once ended there.
  bool is_written_again(const LogRow& row) const {
    const auto& [first, has_start] = run_.log;
    if (row.step < first || (row.step == first && has_start)) return false;
    return row.step - first >= run_.step || (row.step - first) % run_.record_every != 0;
  }

  const Checkpoint& run_;
  const RunSettings& settings_;
  ParticleReader& input_;
  double own_until_ = 0;
  EarlierWork work_;
};

}  // namespace

EarlierWork find_earlier_work(const Checkpoint& run, ParticleReader& input) {
  return Survey(run, input).take();
}

}  // namespace galsim
