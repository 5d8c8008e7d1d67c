#include "run.h"

#include <algorithm>
#include <utility>

#include "analysis/measure_totals.h"
#include "domain/shared_output.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/snapshot_folder.h"
#include "integrators/table.h"
#include "parallel/stopwatch.h"
#include "runs/checkpoint.h"
#include "runs/on_domain.h"
#include "runs/run_checks.h"
#include "runs/run_log.h"
#include "runs/self_check.h"
#include "runs/timetable.h"
#include "simd/isa.h"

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

// At each step, a checkpoint comes before the snapshot and the log's row, and a resumed run starts
// by writing those again. So a kill at any moment leaves nothing out and nothing twice.
class Runner {
 public:
  Runner(Checkpoint state, const RunHooks& hooks, Domain& domain)
      : state_(std::move(state)),
        settings_(state_.settings),
        hooks_(hooks),
        domain_(domain),
        ranks_(domain.ranks()) {}

  RunReport run(ParticleReader& input) {
    start(input);
    try {
      evolution_->integrate(settings_.until.value_or(0), [this] { return attend(); });
    } catch (const Collapse& collapse) {
      throw Error(collapse.what() + rescue("; the run so far is in '"));
    }
    report_.step = evolution_->steps();
    report_.time = timed_ ? timed_->time_reached() : evolution_->time();
    if (timed_) report_.levels = timed_->levels();
    report_.spread = domain_.spread();
    report_.times.forces = job().seconds_in_forces();
    report_.times.moving = job().seconds_moving();
    report_.force_errors = self_check_->force_errors();
    report_.seconds_checking = self_check_->seconds();
    return report_;
  }

 private:
  Job& job() { return evolution_->job(); }

  // Before the first step and after each. Returns whether the run goes on.
  bool attend() {
    const std::uint64_t step = evolution_->steps();
    const bool is_synchronised = !timed_ || timed_->is_synchronised();
    Moment now = moment_at(state_, step, evolution_->time());
    if (timed_) timed_->aim_at(now.next);
    if (!is_synchronised) now = {};
    if (is_synchronised && hooks_.reached) {
      hooks_.reached(domain_.particles(), step, evolution_->time());
    }
    if (!is_synchronised && hooks_.passed) {
      hooks_.passed(domain_.particles(), step, timed_->time_reached());
    }
    if (!now.is_last && ranks_.any(hooks_.should_stop && hooks_.should_stop())) {
      if (job().system().has_field()) warn(self_check_->observe(step, false, false));
      if (state_.step < step || report_.checkpoint.empty()) write_checkpoint();
      return false;
    }
    record(step, now, is_synchronised);
    return !report_.finished;
  }

  void warn(const std::vector<std::string>& warnings) const {
    for (const std::string& warning : warnings) {
      if (hooks_.warn) hooks_.warn(warning);
    }
  }

  void start(ParticleReader& input) {
    plan(state_);
    contents_ = without_state_columns(input.contents());
    contents_.format = state_.input_format;
    std::vector<std::string> warnings;
    ranks_.on_first([&] { warnings = prepare_files(state_, contents_, input.path()); });
    ranks_.on_first([&] { locks_ = lock_files(state_); });
    contents_.physics = settings_.solver.physics;
    const std::string instructions = isa_name(chosen_isa());
    const auto warn_of_change = [&](const std::string& before, const std::string& now) {
      if (state_.step == 0 || before == now) return;
      warnings.push_back("the run began with " + printable(before) + " and goes on with " + now +
                         ", so its last bits will differ from an unbroken one's");
    };
    const auto ranks = [](const std::vector<double>& cuts) {
      return cuts.empty() ? "1 rank" : std::to_string(cuts.size() + 1) + " ranks";
    };
    warn_of_change(std::exchange(state_.instruction_set, instructions), instructions);
    warn_of_change(ranks(state_.cuts), ranks(domain_.cuts().at(0)));
    timed(report_.seconds_reading, [&] { load(input); });
    if (!evolution_->doubt().empty()) warnings.push_back(evolution_->doubt());
    self_check_ = std::make_unique<SelfCheck>(*evolution_, state_, contents_.count);

    if (state_.path.empty() && !settings_.checkpoint.empty()) write_checkpoint();
    if (state_.path == settings_.checkpoint) report_.checkpoint = state_.path;
    ranks_.on_first([&] {
      if (!settings_.log.empty()) log_.emplace(settings_.log, state_.step, state_.record_every);
    });
    warn(warnings);
    if (hooks_.chose) hooks_.chose(report_.integrator);
    if (hooks_.started) hooks_.started(job().method(), job().system().pool().size());
  }

  void load(ParticleReader& input) {
    evolution_ = std::make_unique<Evolution>(domain_, input, settings_.solver, stepping_of(state_),
                                             state_.step, /*counts_steps=*/!settings_.until);
    Domain::Cuts cuts = state_.level_cuts;
    cuts[0] = state_.cuts;
    domain_.restore_cuts(cuts);
    report_.integrator = state_.settings.integrator = evolution_->integrator();
    timed_ = evolution_->timed();
    const StepperMemory memory{state_.integrator_state, take_state_columns(domain_.particles())};
    if (timed_ && !memory.numbers.empty()) timed_->restore(memory, job().system());
  }

  // Measures and writes whatever is due.
  void record(std::uint64_t step, const Moment& now, bool is_synchronised) {
    const bool last = now.is_last, is_due = now.is_record;
    const bool row = is_due && !settings_.log.empty();
    const bool snapshot = is_due && !settings_.snapshots.empty();
    if (step == 0 || last || row) {
      timed(report_.times.measuring, [&] { report_.end = measure_totals(job()); });
    }
    if (step == 0) state_.start_totals = report_.end;
    report_.start = state_.start_totals.value_or(Totals{});
    if (is_synchronised) warn(self_check_->observe(step, last, snapshot));

    if (!settings_.checkpoint.empty() && step > state_.step &&
        (last || (is_due && (settings_.every > 0 || settings_.interval)) ||
         ranks_.any(clock_.is_due()))) {
      write_checkpoint();
    }
    try {
      if (snapshot) write_snapshot(now.number);
      if (row) write_row(step);
      if (last) write([&] { write_all(domain_, settings_.output, settings_.format, contents_); });
    } catch (const Error& error) {
      throw Error(error.what() + rescue());
    }
    report_.finished = last;
  }

  // Tries to save the work done, and says where it is.
  std::string rescue(const char* saying = "; the run can resume from '") {
    try {
      if (state_.step < evolution_->steps() || (timed_ && report_.checkpoint.empty())) {
        write_checkpoint();
      }
    } catch (const Error&) {
      // The earlier checkpoint, if there is one, is still whole.
    }
    return report_.checkpoint.empty() ? "" : saying + report_.checkpoint + "'";
  }

  template <class Write>
  void write(const Write& write_file) {
    contents_.time = evolution_->time();
    timed(report_.seconds_writing, write_file);
  }

  // A checkpoint must not outlast a snapshot from before it, so with one they are durable too.
  void write_snapshot(std::uint64_t number) {
    const std::string path = snapshot_path(settings_.snapshots, number);
    write([&] { write_hdf5(domain_, path, contents_, /*durably=*/!settings_.checkpoint.empty()); });
  }

  void write_row(std::uint64_t step) {
    ranks_.on_first([&] {
      if (log_) log_->add(step, evolution_->time(), report_.end, Drift(report_.start, report_.end));
    });
  }

  void write_checkpoint() {
    Checkpoint next = state_;
    next.step = evolution_->steps();
    contents_.time = next.time = evolution_->time();
    next.level_cuts = domain_.cuts();
    next.cuts = next.level_cuts.extract(0).mapped();
    next.path =
        settings_.checkpoint.empty() ? default_checkpoint(settings_.output) : settings_.checkpoint;
    const double before = report_.seconds_writing;
    Contents contents = contents_;
    if (timed_) {
      StepperMemory memory;
      timed_->restore_input_order();
      timed_->save(memory);
      next.is_synchronised = timed_->is_synchronised();
      next.integrator_state = std::move(memory.numbers);
      add_state_columns(std::move(memory.columns), domain_.particles(), contents);
    }
    write([&] {
      ranks_.on_first([&] {
        if (log_) log_->sync();
      });
      write_hdf5(domain_, next.path, contents, /*durably=*/true, attributes_of(next));
    });
    take_state_columns(domain_.particles());
    clock_.wrote_one(report_.seconds_writing - before);
    state_.step = next.step;
    report_.checkpoint = next.path;
  }

  Checkpoint state_;  // its step is that of the latest checkpoint
  const RunSettings& settings_;
  const RunHooks& hooks_;
  Domain& domain_;
  Ranks& ranks_;
  std::unique_ptr<Evolution> evolution_;
  TimedStepper* timed_ = nullptr;  // in a run to a time
  std::unique_ptr<SelfCheck> self_check_;
  Contents contents_;
  std::list<WriteLock> locks_;
  std::optional<RunLog> log_;
  CheckpointClock clock_;
  RunReport report_;
};

bool takes_radau(Checkpoint state, ParticleReader& input, Ranks& ranks) {
  plan(state);
  const Stepping stepping = stepping_of(state);
  bool does = stepping.integrator == Integrator::radau;
  const std::size_t count = input.contents().count;
  if (stepping.integrator != Integrator::automatic || count > max_for_radau) return does;
  ranks.on_first([&] {
    Particles all;
    input.read(0, count, all);
    does = choose_integrator(stepping, state.settings.solver, all.bodies()) == Integrator::radau;
  });
  return ranks.any(does);
}

RunReport run_from(Checkpoint state, ParticleReader& input, const RunHooks& hooks, Domain& domain) {
  Ranks& ranks = domain.ranks();
  if (ranks.is_alone() || !takes_radau(state, input, ranks)) {
    return Runner(std::move(state), hooks, domain).run(input);
  }
  if (hooks.warn) hooks.warn("radau cannot be spread over ranks; this run takes the first alone");
  Domain alone;
  if (ranks.is_first()) return Runner(std::move(state), hooks, alone).run(input);
  RunReport idle;
  idle.finished = true;
  return idle;
}

}  // namespace

RunReport run(ParticleReader& input, const RunSettings& settings, const RunHooks& hooks) {
  Domain domain;
  return run(input, settings, hooks, domain);
}

RunReport run(ParticleReader& input, const RunSettings& settings, const RunHooks& hooks,
              Domain& domain) try {
  Checkpoint start;
  start.settings = settings;
  start.time = start.start_time = input.contents().time;
  start.input_format = input.contents().format;
  return run_from(std::move(start), input, hooks, domain);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the run");
}

RunReport resume(const Checkpoint& checkpoint, const RunHooks& hooks) {
  Domain domain;
  return resume(checkpoint, hooks, domain);
}

RunReport resume(const Checkpoint& checkpoint, const RunHooks& hooks, Domain& domain) try {
  std::unique_ptr<ParticleReader> input;
  domain.together([&] { input = open_gadget(checkpoint.path); });
  return run_from(checkpoint, *input, hooks, domain);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the run");
}

}  // namespace galsim
