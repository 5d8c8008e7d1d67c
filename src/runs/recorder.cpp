#include <algorithm>
#include <cstdio>
#include <utility>

#include "analysis/measure_totals.h"
#include "domain/shared_output.h"
#include "formats/snapshots/snapshot_folder.h"
#include "integrators/table.h"
#include "run.h"
#include "runs/earlier_work.h"
#include "runs/growing_table.h"
#include "runs/run_files.h"
#include "runs/run_log.h"
#include "runs/simulation_state.h"
#include "runs/timetable.h"

namespace galsim {
namespace {

// Checkpoints by the clock: often enough to lose a tenth of the work at most, or ten minutes, and
// seldom enough to cost 2% of the time at most.
class CheckpointClock {
 public:
  bool is_due() const { return watch_.seconds() >= due_; }
  void wrote_one(double seconds) {
    const double now = watch_.seconds();
    due_ = now + std::max(50 * seconds, std::clamp(now / 10, 1.0, 600.0));
  }

 private:
  Stopwatch watch_;
  double due_ = 1;
};

bool names_a_file(const Recording& files) {
  return !(files.output.empty() && files.snapshots.empty() && files.log.empty() &&
           files.events_file.empty() && files.checkpoint.empty());
}

}  // namespace

// At each step, a checkpoint comes before the snapshot and the log's row, and a resumed run starts
// by writing those again. So a kill at any moment leaves nothing out and nothing twice.
class Recorder::Run {
 public:
  Run(Simulation& simulation, const Recording& recording, RunHooks hooks,
      const std::optional<Resuming>& resuming)
      : simulation_(simulation),
        state_(simulation.state()),
        domain_(state_.domain),
        ranks_(domain_.ranks()),
        hooks_(std::move(hooks)),
        run_(state_.status),
        settings_(run_.settings),
        pause_at_(resuming ? resuming->pause_at : std::nullopt) {
    static_cast<Recording&>(run_.settings) = recording;
    if (pause_at_) extend_run_to(run_, *pause_at_);
    resuming ? plan_resumed_run(run_, simulation.time()) : plan_new_run(run_);
    state_.self_check->plan_for(run_);
    if (names_a_file(settings_)) open_files(resuming.has_value());
    store_plan_in_simulation();
    tell_warnings();
    if (hooks_.started) hooks_.started(simulation);
  }
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run() {
    if (!state_.needs_rollback) state_.fallback.reset();
  }

  bool next_record() {
    if (has_ended_) return false;
    simulation_.state().fallback.reset();  // a failed step must not undo a record
    store_plan_in_simulation();
    Moment now = moment();
    for (bool is_due = !std::exchange(has_begun_, true); !has_ended_; is_due = true) {
      if (is_due && do_what_is_due(now)) return true;
      if (has_ended_) break;
      step_towards(now.next);
      now = moment();
    }
    return false;
  }

  void stop() {
    simulation_.state();
    if (!settings_.checkpoint.empty() || !settings_.output.empty())
      write_checkpoint(/*is_stopping=*/true);
  }

  RunReport report() {
    report_.step = steps();
    report_.time = simulation_.time();
    report_.integrator = settings_.integrator;
    report_.events = state_.events.size();
    report_.times = state_.times;
    report_.seconds_reading = state_.seconds_reading;
    report_.seconds_checking = state_.self_check->seconds();
    if (settings_.output.empty()) return report_;
    report_.levels = simulation_.levels();
    report_.spread = domain_.spread();
    report_.force_errors = state_.self_check->force_errors();
    return report_;
  }

 private:
  std::uint64_t steps() const { return state_.status.step - run_.plan.start_step; }
  double time() const { return state_.status.time; }

  // The simulation keeps the plan of its latest run, for checkpoints and for going on with it.
  void store_plan_in_simulation() {
    static_cast<Recording&>(state_.status.settings) = settings_;
    state_.status.settings.overwrite = false;
    state_.status.plan = run_.plan;
  }

  void tell_warnings() {
    while (hooks_.warn && state_.warnings_told < state_.warnings.size()) {
      hooks_.warn(state_.warnings[state_.warnings_told++]);
    }
  }

  // Nothing is changed until all the files are known to be free.
  void open_files(bool is_resumed) {
    const Contents contents = state_.contents(/*is_for_file=*/true);
    StartingRun starting{run_,
                         state_.status,
                         is_resumed,
                         state_.saved_step,
                         is_resumed ? "" : state_.input_path,
                         contents.count,
                         state_.events};
    if (!is_resumed) describe_particles(starting);
    if (!settings_.log.empty() && settings_.log != state_.status.settings.log) {
      state_.prepare_stretch();
      starting.totals = state_.measure();
    }
    EarlierWork earlier;
    ranks_.on_first([&] {
      require_fitting_files(settings_, contents, starting.input);
      locks_ = lock_files(settings_);
      earlier = find_earlier_work(starting);
      const bool is_new_folder = !settings_.snapshots.empty() && !is_folder(settings_.snapshots);
      for (std::string& warning : prepare_files(run_, contents))
        state_.warnings.push_back(std::move(warning));
      if (!is_new_folder) return;
      locks_.clear();
      locks_ = lock_files(settings_);
    });
    run_.plan = ranks_.reduce(earlier.plan, [](RunPlan& /*the first rank's*/, const RunPlan&) {});
    store_plan_in_simulation();

    // Before a resumed run adds records, its checkpoint must say that it is under way, and to
    // where.
    const bool has_records = !(settings_.snapshots + settings_.log + settings_.events_file).empty();
    const bool is_saved =
        is_resumed && state_.status.path == settings_.checkpoint && state_.saved_step == run_.step;
    if (is_saved) report_.checkpoint = settings_.checkpoint;
    if (!settings_.checkpoint.empty() && (!is_saved || has_records)) write_checkpoint();
    ranks_.on_first([&] {
      for (const std::string& path : earlier.files_to_remove) {
        if (std::remove(path.c_str()) != 0) throw system_error("remove", path);
      }
      if (!settings_.log.empty()) open_log(earlier);
      if (settings_.events_file.empty()) return;
      events_.emplace(settings_.events_file, events_header, earlier.events_bytes);
      events_listed_ = earlier.events_listed;
    });
    list_events();
  }

  bool follows_binaries() const {
    return row_of(settings_.integrator).has(IntegratorRow::follows_binaries);
  }

  // A log that goes on keeps its columns, whichever integrator began it.
  void open_log(const EarlierWork& earlier) {
    has_cluster_log_ = earlier.log_bytes > 0 ? earlier.has_cluster_log : follows_binaries();
    log_.emplace(settings_.log, has_cluster_log_ ? cluster_log_header : log_header,
                 earlier.log_bytes);
  }

  void describe_particles(StartingRun& starting) {
    starting.kinetic_energy = motion_totals(domain_.system().pool(), state_.particles()).kinetic;
    ranks_.sum(&starting.kinetic_energy, 1);
    if (settings_.snapshots.empty()) return;
    const InTypeOrder as_in_snapshots(domain_.particles());
    std::size_t first = 0;
    domain_.stream({}, [&](const Particles& chunk, const Field& /*field*/) {
      extend_sample(starting.sample, chunk, first, starting.count);
      first += chunk.size();
    });
  }

  Moment moment() const {
    Moment now = moment_at(run_, steps(), time());
    if (pause_at_ && (now.next - *pause_at_) * direction_of(run_) > 0) now.next = *pause_at_;
    if (!state_.status.is_synchronised) now.is_last = now.is_record = false;
    return now;
  }

  void step_towards(double aim) try {
    const std::size_t events = state_.events.size();
    state_.step_towards(aim, pause_at_.value_or(end_time(run_)), hooks_.sees_every_step);
    if (state_.events.size() > events) list_events();
  } catch (const StepUnderflow& error) {
    list_events();
    throw StepUnderflow(error.what() + checkpoint_after_error("; the run so far is in '"),
                        error.ids);
  } catch (const StoppedByEvent& error) {
    list_events();
    tell_warnings();
    throw StoppedByEvent(error.what() + checkpoint_after_error("; the run so far is in '"),
                         error.event);
  } catch (const EnergyErrorExceeded& error) {
    tell_warnings();
    throw EnergyErrorExceeded(error.what() + checkpoint_after_error("; the run so far is in '"));
  }

  // Before the first step and after each. Returns whether this was a record.
  bool do_what_is_due(const Moment& now) {
    if (hooks_.reached)
      hooks_.reached(domain_.particles(), steps(), state_.stepper->time_reached());
    const bool is_paused =
        pause_at_ && state_.status.is_synchronised && (time() == *pause_at_ || now.is_last);
    has_ended_ = now.is_last || is_paused;
    if (!has_ended_ && ranks_.any(hooks_.should_stop && hooks_.should_stop())) {
      has_ended_ = true;
      if (domain_.system().has_field())
        state_.self_check->observe(state_.status.step, false, false);
      tell_warnings();
      stop();
      return false;
    }
    record(now);
    if (is_paused && !now.is_last) stop();
    report_.finished = has_ended_;
    return now.is_record;
  }

  // Measures and writes whatever is due.
  void record(const Moment& now) {
    const auto is_due = [&](const std::string& file, const Numbering& numbering) {
      return now.is_record && !file.empty() && !(steps() == 0 && numbering.has_start);
    };
    const bool row = is_due(settings_.log, run_.plan.log),
               snapshot = is_due(settings_.snapshots, run_.plan.snapshots);
    const bool output = now.is_last && !settings_.output.empty() && !pause_at_;
    if (has_ended_ || snapshot) domain_.require_resolved(settings_.solver.physics.softening);
    Checkpoint& status = state_.status;
    const bool measures = !status.start_totals || row || output;
    if (!status.start_totals) state_.prepare_stretch();
    if (measures) report_.end = state_.measure();
    report_.start = status.start_totals.emplace(status.start_totals.value_or(report_.end));
    if (measures) report_.drift = state_.drift(report_.end);
    if (status.is_synchronised) state_.self_check->observe(status.step, has_ended_, snapshot);

    const bool is_timetabled = now.is_record && (settings_.every > 0 || settings_.interval);
    if (!settings_.checkpoint.empty() && status.step > state_.saved_step &&
        (now.is_last || is_timetabled || ranks_.any(clock_.is_due()))) {
      write_checkpoint();
    }
    try {
      if (snapshot) write_snapshot(now.number);
      if (row) write_row();
      if (output)
        timed(report_.seconds_writing, [&] {
          write_all(domain_, settings_.output, settings_.format,
                    state_.contents(/*is_for_file=*/true));
        });
    } catch (const Error& error) {
      throw Error(error.what() + checkpoint_after_error());
    }
    if (now.is_last) status.was_stopped = false;
    if (has_ended_ && measures) state_.check_energy(report_.end);
    if (has_ended_ && hooks_.warn && state_.is_energy_check_cheap()) state_.check_energy();
    tell_warnings();
  }

  // Tries to save the work done, and says where it is.
  std::string checkpoint_after_error(const char* saying = "; the run can resume from '") {
    try {
      if (steps() > 0 || settings_.until) stop();
    } catch (const Error&) {
      // The earlier checkpoint, if there is one, is still whole.
    }
    return report_.checkpoint.empty() ? "" : saying + report_.checkpoint + "'";
  }

  // A checkpoint must not outlast a snapshot from before it, so with one they are durable too.
  void write_snapshot(std::uint64_t number) {
    const std::string path = snapshot_path(settings_.snapshots, run_.plan.snapshots.first + number);
    timed(report_.seconds_writing, [&] {
      write_hdf5(domain_, path, state_.contents(/*is_for_file=*/true),
                 /*durably=*/!settings_.checkpoint.empty());
    });
  }

  void write_row() {
    const RunPlan& plan = run_.plan;
    const Drift drift(plan.log_start.value_or(report_.start),
                      Totals(report_.end).add(state_.status.ledger).add(plan.log_ledger));
    ranks_.on_first([&] {
      if (!log_) return;
      std::string row = text_of({plan.log.first + steps(), time(), report_.end, drift});
      if (has_cluster_log_ && follows_binaries()) {
        row +=
            cluster_cells(domain_.system().pool(), state_.particles(), settings_.solver.physics.G);
      } else if (has_cluster_log_) {
        row += empty_cluster_cells;
      }
      log_->add(row + "\n");
    });
  }

  void list_events() {
    if (settings_.events_file.empty()) return;
    ranks_.on_first([&] {
      std::string rows;
      for (; events_listed_ < state_.events.size(); ++events_listed_) {
        rows +=
            text_of(state_.events[events_listed_], state_.file_contents.has_unsigned_ids) + "\n";
      }
      if (events_) events_->add(rows);
    });
  }

  void write_checkpoint(bool is_stopping = false) {
    std::string path = settings_.checkpoint.empty() ? report_.checkpoint : settings_.checkpoint;
    const Stopwatch watch;
    ranks_.on_first([&] {
      if (path.empty()) path = default_checkpoint(settings_.output);
      if (path.empty()) path = claim_spare_checkpoint(locks_);
      if (log_) log_->sync();
    });
    path = ranks_.first_text(path);
    state_.write_checkpoint(path, is_stopping);
    report_.checkpoint = path;
    report_.seconds_writing += watch.seconds();
    clock_.wrote_one(watch.seconds());
  }

  Simulation& simulation_;
  Simulation::State& state_;
  Domain& domain_;
  Ranks& ranks_;
  RunHooks hooks_;
  Checkpoint run_;  // as at the start, with this run's settings and plan
  const RunSettings& settings_;
  std::optional<double> pause_at_;
  bool has_begun_ = false, has_ended_ = false;
  std::list<WriteLock> locks_;
  std::optional<GrowingTable> log_, events_;  // on the first rank
  bool has_cluster_log_ = false;
  std::size_t events_listed_ = 0;
  CheckpointClock clock_;
  RunReport report_;
};

Recorder::Recorder(Simulation& simulation, const Recording& recording, RunHooks hooks,
                   const std::optional<Resuming>& resuming) try
    : run_(std::make_unique<Run>(simulation, recording, std::move(hooks), resuming)) {
} catch (const std::bad_alloc&) {
  throw out_of_memory("the run");
}

Recorder::~Recorder() = default;

bool Recorder::next_record() try { return run_->next_record(); } catch (const std::bad_alloc&) {
  throw out_of_memory("the run");
}

RunReport Recorder::run_to_end() {
  while (next_record()) {
  }
  return run_->report();
}

void Recorder::stop() { run_->stop(); }

}  // namespace galsim
