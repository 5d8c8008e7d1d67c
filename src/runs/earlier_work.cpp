#include "runs/earlier_work.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>

#include "analysis/measure_totals.h"
#include "data/vector3.h"
#include "formats/binary.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/snapshot_folder.h"
#include "runs/checkpoint_file.h"
#include "runs/growing_table.h"
#include "runs/run_files.h"
#include "runs/run_log.h"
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

// An output in single precision still counts as the state that its run ended in.
bool is_close(double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); }

std::size_t sample_stride(std::size_t count) { return count / 64 + 1; }

bool holds_same_particles(const std::string& snapshot, const StartingRun& starting) try {
  const auto stored = open_gadget(snapshot);
  const std::size_t count = stored->contents().count;
  if (count != starting.count) return false;
  std::vector<double> sample;
  Particles one;
  for (std::size_t i = 0; i < count; i += sample_stride(count)) {
    stored->read(i, 1, one);
    extend_sample(sample, one, i, count);
  }
  return std::equal(sample.begin(), sample.end(), starting.sample.begin(), starting.sample.end(),
                    is_close);
} catch (const Error&) {
  return false;
}

// What particles had carried off between the first row of a log and a later one. The row's drift
// gives the energy. The momenta are lost, so their drifts start afresh if anything has left.
Totals ledger_between(const Totals& first, const Totals& later, double drift) {
  const double scale = energy_scale_between(first, later);
  if (!(std::abs(drift * scale - energy_change(first, later)) > 1e-12 * scale)) return {};
  Totals ledger = Totals(first).add(later, -1);
  ledger.conserved_energy += drift * scale;
  ledger.kinetic += drift * scale;
  return ledger;
}

// A row has no scale of the energy. Where that cannot be rebuilt from it, the present one serves.
Totals with_scale(Totals row, const Totals& now) {
  const bool counts_fields = now.conserved_energy == now.energy();
  row.conserved_energy = row.energy();
  row.free_mass = now.free_mass;
  row.energy_scale = now.energy_scale;
  if (now.free_mass != 0) {
    const double kinetic = internal_kinetic_energy(row, now.free_mass);
    const double scale = internal_energy_scale(kinetic, row.potential);
    const bool is_hot = now.energy_scale > std::abs(now.potential);
    if (!is_hot) row.energy_scale = scale;
  } else if (counts_fields) {
    row.energy_scale = whole_energy_scale(row);
  }
  return row;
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
    if (!is_same_time(records[k].time, run.time)) continue;
    const Start start = start_in(k);
    const bool keeps = start == Start::to_keep;
    return {{records[k].number, keeps}, keeps ? k + 1 : k, start == Start::other_state ? k : k + 1};
  }
  // "Before the start" is meant in the direction in which those records were made.
  const double direction =
      count > 1 ? records[count - 1].time - records[count - 2].time : direction_of(run);
  std::size_t kept = count;
  while (kept > 0 && is_beyond(records[kept - 1].time, run.time, direction)) --kept;
  return {{kept > 0 ? records[kept - 1].number + 1 : 0, false}, kept, kept};
}

// The first record from the number `least` on that lies beyond `own_records_end`. It is another
// run's, or would not be written again.
std::size_t first_of_another_run(const std::vector<Record>& records, std::uint64_t least,
                                 double own_records_end, double direction) {
  const auto is_foreign = [&](const Record& record) {
    return record.number >= least && !std::isnan(record.time) &&
           is_beyond(record.time, own_records_end, direction);
  };
  return static_cast<std::size_t>(std::find_if(records.begin(), records.end(), is_foreign) -
                                  records.begin());
}

bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code failed;
  return !a.empty() && !b.empty() && fs::equivalent(a, b, failed);
}

class Survey {
 public:
  explicit Survey(const StartingRun& starting)
      : starting_(starting),
        run_(starting.run),
        settings_(run_.settings),
        own_records_end_(run_.time),
        work_{run_.plan} {}

  EarlierWork take() {
    look_at_checkpoint();
    if (!settings_.snapshots.empty()) look_at_snapshots();
    if (!settings_.log.empty()) look_at_log();
    if (!settings_.events_file.empty()) look_at_events();
    return std::move(work_);
  }

 private:
  bool is_input(const std::string& path) const { return is_same_file(path, starting_.input); }
  // Whether this simulation's latest run wrote there too.
  bool is_own(std::string Recording::*file) const {
    return is_same_file(settings_.*file, starting_.previous.settings.*file);
  }

  void require_overwrite(const std::string& loss, const std::string& other_cure) const {
    if (settings_.overwrite) return;
    throw Error(loss + "; " + other_cure + ", or give --overwrite");
  }

  static std::optional<Checkpoint> checkpoint_in(const std::string& path) try {
    return read_verified_checkpoint(path);
  } catch (const Error&) {
    return std::nullopt;
  }

  void look_at_checkpoint() {
    // A run that was killed may have written records beyond its checkpoint, up to its end.
    const std::string& own_path = starting_.previous.path;
    const std::optional<Checkpoint> own = own_path.empty() ? std::nullopt : checkpoint_in(own_path);
    if (own && starting_.is_resumed && !own->was_stopped) {
      const double direction = direction_of(run_);
      const double end =
          is_beyond(end_time(*own), end_time(run_), direction) ? end_time(run_) : end_time(*own);
      if (is_beyond(end, own_records_end_, direction)) own_records_end_ = end;
    }
    const bool is_default = settings_.checkpoint.empty();
    const std::string path =
        is_default ? default_checkpoint(settings_.output) : settings_.checkpoint;
    if (path.empty() || is_stream(path) || !is_plain_file(path) || InputFile(path).size() == 0)
      return;
    if (own && is_same_file(path, own_path)) {
      if (own->step == starting_.saved_step ||
          (is_finished(*own) && end_time(*own) == end_time(run_)))
        return;
      return require_overwrite("another run has written '" + path + "' since it was read",
                               "resume it again");
    }
    try {
      if (is_finished(read_checkpoint(path))) return;
    } catch (const Error& error) {
      require_overwrite(
          "the run would replace '" + path + "' by its checkpoint, but " + error.what(),
          "name another file");
    }
    require_overwrite("'" + path + "' is the checkpoint of an unfinished run",
                      "go on from it with gal resume " + path);
    if (is_default && !is_input(path)) work_.files_to_remove.push_back(path);
  }

  void require_none_in_the_way(const std::vector<Record>& records, std::size_t first,
                               const std::string& noun, const std::string& path) const {
    if (first == records.size()) return;
    require_overwrite("the run would replace " + counted(records.size() - first, noun) + " in '" +
                          path + "', from the time " + time_text(records[first].time) + " on",
                      starting_.is_resumed
                          ? "move them away"
                          : "start from where they end, name another place for this run's");
  }

  // Adaptive runs number their snapshots by the timetable. One that was written only because the
  // run once ended there has taken the number of the next, so the later numbers must make room.
  bool has_old_end_in_next_place(const std::vector<Record>& records) const {
    const Moment now = moment_at(run_, steps_taken(run_), run_.time);
    return !now.is_record && std::any_of(records.begin(), records.end(), [&](const Record& record) {
      return settings_.until && !settings_.dt && record.time == run_.time &&
             record.number == run_.plan.snapshots.first + now.number;
    });
  }

  void look_at_snapshots() {
    const std::string& folder = settings_.snapshots;
    const std::vector<Record> records = snapshots_in(folder);
    const auto path_of = [&](std::size_t k) { return snapshot_path(folder, records[k].number); };
    std::size_t in_the_way = 0;
    if (starting_.is_resumed) {
      in_the_way = first_of_another_run(records, run_.plan.snapshots.first + 1, own_records_end_,
                                        direction_of(run_));
      if (has_old_end_in_next_place(records)) ++work_.plan.snapshots.first;
    } else {
      const Division division = divide_at_start(records, run_, [&](std::size_t k) {
        if (is_input(path_of(k)) || is_own(&Recording::snapshots)) return Start::to_keep;
        if (!holds_same_particles(path_of(k), starting_)) return Start::other_state;
        return settings_.overwrite ? Start::to_write_again : Start::to_keep;
      });
      work_.plan.snapshots = division.numbering;
      in_the_way = division.in_the_way;
    }
    require_none_in_the_way(records, in_the_way, "snapshot", folder);
    for (std::size_t k = in_the_way; k < records.size(); ++k) {
      if (!is_input(path_of(k))) work_.files_to_remove.push_back(path_of(k));
    }
  }

  // The rows of a table, each with the offset of its end. None if the file may be overwritten.
  template <class Parse>
  auto rows_in(const std::string& path, std::string_view header, const char* role,
               const Parse& parse) const {
    std::vector<std::pair<typename decltype(parse(header))::value_type, std::uint64_t>> parsed;
    const std::optional<std::vector<TableRow>> rows = read_rows(path, header);
    for (std::size_t k = 0; rows && k < rows->size(); ++k) {
      if (const auto row = parse((*rows)[k].text)) parsed.emplace_back(*row, (*rows)[k].end);
    }
    if (rows && parsed.size() == rows->size()) return parsed;
    require_overwrite("the run would replace '" + path + "', which is no run's " + role,
                      "move it away");
    parsed.clear();
    return parsed;
  }

  void look_at_log() {
    work_.has_cluster_log = read_rows(settings_.log, cluster_log_header).has_value();
    const auto rows =
        rows_in(settings_.log, work_.has_cluster_log ? cluster_log_header : log_header, "log",
                parse_log_row);
    std::vector<Record> records;
    records.reserve(rows.size());
    for (const auto& [row, end] : rows) records.push_back({row.step, row.time});
    std::size_t kept = 0;
    if (starting_.is_resumed) {
      const std::size_t foreign = first_of_another_run(records, run_.plan.log.first + 1,
                                                       own_records_end_, direction_of(run_));
      require_none_in_the_way(records, foreign, "row", settings_.log);
      while (kept < rows.size() && !is_written_again(records[kept].number)) ++kept;
    } else {
      const Division division = divide_at_start(records, run_, [&](std::size_t k) {
        if (is_own(&Recording::log)) return Start::to_keep;
        if (!is_close(starting_.kinetic_energy, rows[k].first.totals.kinetic))
          return Start::other_state;
        return k > 0 ? Start::to_keep : Start::to_write_again;
      });
      require_none_in_the_way(records, division.in_the_way, "row", settings_.log);
      work_.plan.log = division.numbering;
      kept = division.kept;
      if (kept > 0) inherit_drifts(rows[0].first, rows[kept - 1].first);
    }
    work_.log_bytes = kept > 0 ? rows[kept - 1].second : 0;
  }

  // The drifts in a log count from its first row, even where another simulation wrote that.
  void inherit_drifts(const LogRow& first, const LogRow& last) {
    const RunPlan& previous = starting_.previous.plan;
    if (is_own(&Recording::log)) {
      work_.plan.log_start = previous.log_start;
      work_.plan.log_ledger = previous.log_ledger;
      return;
    }
    const Totals& now = starting_.totals;
    Totals start = with_scale(first.totals, now), later = with_scale(last.totals, now);
    const double of_fields = now.conserved_energy - now.energy();
    start.conserved_energy += of_fields, later.conserved_energy += of_fields;
    work_.plan.log_start = start;
    work_.plan.log_ledger = ledger_between(start, later, last.drift.energy).add(run_.ledger, -1);
  }

  // A row off the timetable was written only because the run once ended there. It gives way to
  // the timetable, unless that has no interval, and so no records but the ends.
  bool is_written_again(std::uint64_t step) const {
    const auto& [first, has_start] = run_.plan.log;
    if (step < first || (step == first && has_start)) return false;
    if (settings_.until && !run_.plan.record_interval && run_.time != *settings_.until)
      return step - first > steps_taken(run_);
    return step - first >= steps_taken(run_) || (step - first) % run_.plan.record_every != 0;
  }

  // The file holds the rows of earlier simulations, and then all the events of this one.
  void look_at_events() {
    const std::string& path = settings_.events_file;
    const auto rows = rows_in(path, events_header, "list of events", parse_event_row);
    std::vector<Record> records;
    records.reserve(rows.size());
    for (const auto& [row, end] : rows) records.push_back({records.size(), row.time});
    const std::vector<EventRecord>& own = starting_.events;
    const auto first_own = std::find_if(rows.begin(), rows.end(), [&](const auto& row) {
      return !own.empty() && text_of(row.first, false) == text_of(own[0], false);
    });
    const bool is_latest_runs = starting_.is_resumed || is_own(&Recording::events_file);
    const bool goes_on = is_latest_runs || first_own != rows.end();
    const std::size_t earlier =
        is_latest_runs ? std::min<std::size_t>(starting_.previous.plan.earlier_events, rows.size())
                       : static_cast<std::size_t>(first_own - rows.begin());
    std::size_t known = goes_on ? earlier : 0;
    while (goes_on && known < rows.size() && known - earlier < own.size() &&
           (is_latest_runs || rows[known].first.id == own[known - earlier].id)) {
      ++known;
    }
    const std::size_t foreign =
        first_of_another_run(records, known, own_records_end_, direction_of(run_));
    require_none_in_the_way(records, foreign, "row", path);
    const std::size_t kept = is_latest_runs ? known : foreign;
    work_.events_listed = goes_on ? known - earlier : 0;
    work_.plan.earlier_events = kept - work_.events_listed;
    work_.events_bytes = kept > 0 ? rows[kept - 1].second : 0;
  }

  const StartingRun& starting_;
  const Checkpoint& run_;
  const RunSettings& settings_;
  double own_records_end_;
  EarlierWork work_;
};

}  // namespace

void extend_sample(std::vector<double>& sample, const Particles& chunk, std::size_t first,
                   std::size_t count) {
  const std::size_t stride = sample_stride(count);
  for (std::size_t i = round_up(first, stride) - first; i < chunk.size(); i += stride) {
    for (const auto* axes : {&chunk.position, &chunk.velocity}) {
      for (const double value : vector_at(*axes, i)) sample.push_back(value);
    }
  }
}

EarlierWork find_earlier_work(const StartingRun& starting) { return Survey(starting).take(); }

}  // namespace galsim
