#include "run.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "analysis/measure_totals.h"
#include "domain/shared_input.h"
#include "domain/shared_output.h"
#include "formats/objections.h"
#include "formats/snapshots/gadget.h"
#include "formats/snapshots/snapshot_folder.h"
#include "integrators/choice.h"
#include "integrators/table.h"
#include "parallel/stopwatch.h"
#include "runs/checkpoint.h"
#include "runs/earlier_work.h"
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
      write_checkpoint(/*is_stopping=*/true);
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

  // On the first rank. Nothing is changed until the files are known to be free.
  EarlierWork claim_files(ParticleReader& input, std::vector<std::string>& warnings) {
    require_fitting_files(state_, contents_, input.path());
    locks_ = lock_files(state_);
    EarlierWork earlier = find_earlier_work(state_, input);
    const bool is_new_folder = !settings_.snapshots.empty() && !is_folder(settings_.snapshots);
    warnings = prepare_files(state_, contents_);
    if (is_new_folder) {
      locks_.clear();
      locks_ = lock_files(state_);
    }
    return earlier;
  }

  void take_contents(const ParticleReader& input) {
    contents_ = without_state_columns(state_.state_prefix, input.contents());
    contents_.format = state_.input_format;
    contents_.objections = lasting_objections(contents_.objections);
    if (!settings_.external.empty()) settle_objection(contents_, Objection::external_field);
  }

  // So that a run from one of our files is not made without the fields by mistake.
  void mark_external_fields() {
    std::string fields;
    for (const auto& field : settings_.external) {
      const std::string description = field->description();
      fields.append(fields.empty() ? "" : " and ")
          .append(description.empty() ? "the user's own" : description);
    }
    if (!fields.empty()) contents_.objections.push_back(external_field_objection(fields));
  }

  void start(ParticleReader& input) {
    plan(state_);
    take_contents(input);
    std::vector<std::string> warnings;
    EarlierWork earlier;
    ranks_.on_first([&] { earlier = claim_files(input, warnings); });
    const auto take_firsts = [](Numbering& /*whole*/, const Numbering& /*part*/) {};
    state_.snapshots = ranks_.reduce(earlier.snapshots, take_firsts);
    state_.log = ranks_.reduce(earlier.log, take_firsts);
    contents_.physics = settings_.solver.physics;
    mark_external_fields();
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
    if (!settings_.has_self_gravity)
      warnings.emplace_back("the particles feel only the external fields, and not each other");
    if (!evolution_->doubt().empty()) warnings.push_back(evolution_->doubt());
    self_check_ = std::make_unique<SelfCheck>(*evolution_, state_, contents_.count);

    // Before a resumed run adds records, its checkpoint must say that it is under way, and to
    // where.
    const bool has_records = !settings_.snapshots.empty() || !settings_.log.empty();
    if (!settings_.checkpoint.empty() && (state_.path.empty() || has_records)) write_checkpoint();
    if (state_.path == settings_.checkpoint) report_.checkpoint = state_.path;
    ranks_.on_first([&] {
      for (const std::string& path : earlier.files_to_remove) {
        if (std::remove(path.c_str()) != 0) throw system_error("remove", path);
      }
      if (!settings_.log.empty()) log_.emplace(settings_.log, earlier.kept_rows);
    });
    if (state_.log.first > 0 && !earlier.kept_rows.empty())
      log_start_ = earlier.kept_rows[0].totals;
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
    const StepperMemory memory{state_.integrator_state,
                               take_state_columns(state_.state_prefix, domain_.particles())};
    if (timed_ && !memory.numbers.empty()) timed_->restore(memory, job().system());
    if (timed_ && !timed_->is_synchronised()) require_end_ahead(state_, timed_->time_reached());
  }

  // Measures and writes whatever is due.
  void record(std::uint64_t step, const Moment& now, bool is_synchronised) {
    const bool last = now.is_last, is_due = now.is_record;
    const bool row = is_due && !settings_.log.empty() && !(step == 0 && state_.log.has_start);
    const bool snapshot =
        is_due && !settings_.snapshots.empty() && !(step == 0 && state_.snapshots.has_start);
    if (last || snapshot) job().require_resolved();  // a particle may have been flung far out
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
      if (evolution_->steps() > 0 || timed_) write_checkpoint(/*is_stopping=*/true);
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
    const std::string path = snapshot_path(settings_.snapshots, state_.snapshots.first + number);
    write([&] { write_hdf5(domain_, path, contents_, /*durably=*/!settings_.checkpoint.empty()); });
  }

  // The drifts in a log count from its first row, even where an earlier run wrote that.
  void write_row(std::uint64_t step) {
    const Drift drift(log_start_.value_or(report_.start), report_.end);
    ranks_.on_first([&] {
      if (log_) log_->add(state_.log.first + step, evolution_->time(), report_.end, drift);
    });
  }

  std::string checkpoint_path() {
    if (!settings_.checkpoint.empty()) return settings_.checkpoint;
    if (!report_.checkpoint.empty()) return report_.checkpoint;
    std::string path;
    ranks_.on_first([&] {
      path = default_checkpoint(settings_.output);
      if (path.empty()) path = claim_spare_checkpoint(locks_);
    });
    return ranks_.first_text(path);
  }

  void write_checkpoint(bool is_stopping = false) {
    Checkpoint next = state_;
    next.was_stopped = is_stopping;
    next.step = evolution_->steps();
    contents_.time = next.time = evolution_->time();
    next.level_cuts = domain_.cuts();
    next.cuts = next.level_cuts.extract(0).mapped();
    next.path = checkpoint_path();
    const double before = report_.seconds_writing;
    Contents contents = contents_;
    if (timed_) {
      StepperMemory memory;
      timed_->restore_input_order();
      timed_->save(memory);
      next.is_synchronised = timed_->is_synchronised();
      next.integrator_state = std::move(memory.numbers);
      add_state_columns(next.state_prefix, std::move(memory.columns), domain_.particles(),
                        contents);
    }
    write([&] {
      ranks_.on_first([&] {
        if (log_) log_->sync();
      });
      write_hdf5(domain_, next.path, contents, /*durably=*/true, attributes_of(next));
    });
    take_state_columns(next.state_prefix, domain_.particles());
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
  std::optional<Totals> log_start_;  // if an earlier run began the log
  CheckpointClock clock_;
  RunReport report_;
};

// Each rank looks at a part of the input, before they know whether they will share the run.
MassCensus census_on_ranks(ParticleReader& input, double softening, Ranks& ranks) {
  constexpr std::size_t chunk_size = 1 << 16;
  const std::size_t count = input.contents().count;
  const std::size_t readers = is_read_by_first_rank(input.contents()) ? 1 : ranks.size();
  const auto first_of = [&](std::size_t rank) { return std::min(rank, readers) * count / readers; };
  MassCensus census;
  ranks.together([&] {
    Particles chunk;
    const std::size_t end = first_of(ranks.rank() + 1);
    for (std::size_t first = first_of(ranks.rank()); first < end; first += chunk_size) {
      input.read(first, std::min(chunk_size, end - first), chunk);
      census.add(chunk.bodies(), first, softening);
    }
  });
  census.merge_ranks(ranks);
  return census;
}

bool takes_radau(Checkpoint state, ParticleReader& input, const RunHooks& hooks, Ranks& ranks) {
  plan(state);
  const Stepping stepping = stepping_of(state);
  if (stepping.integrator != Integrator::automatic || stepping.dt) {
    return stepping.integrator == Integrator::radau;
  }
  const SolverOptions& solver = state.settings.solver;
  const auto [integrator, warning] =
      choose_integrator(census_on_ranks(input, solver.physics.softening, ranks), stepping, solver);
  if (hooks.warn && !warning.empty()) hooks.warn(warning);
  return integrator == Integrator::radau;
}

RunReport run_from(Checkpoint state, ParticleReader& input, const RunHooks& hooks, Domain& domain) {
  Ranks& ranks = domain.ranks();
  if (ranks.is_alone() || !takes_radau(state, input, hooks, ranks)) {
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
  if (!settings.external.empty() && find_objection(input.contents(), Objection::no_self_gravity)) {
    start.settings.has_self_gravity = false;
  }
  start.input_format = input.contents().format;
  start.state_prefix = domain.ranks().first_text(free_state_prefix(input.contents()));
  // The settings have the physics, so only the caller can know whether G and the softening are
  // right.
  const Purpose purpose{/*moves_particles=*/true, settings.as_is, /*gives_G=*/true,
                        /*gives_softening=*/true, !settings.external.empty()};
  domain.ranks().on_first(
      [&] { require_usable(input.path(), input.contents().objections, purpose); });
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
  domain.together([&] { input = open_with_state(checkpoint.path); });
  return run_from(checkpoint, *input, hooks, domain);
} catch (const std::bad_alloc&) {
  throw out_of_memory("the run");
}

}  // namespace galsim
