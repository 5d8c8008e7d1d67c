// A whole run from file to file, with snapshots, a log, and checkpoints to resume it from.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "force_errors.h"
#include "particle_files.h"
#include "simulation.h"
#include "spread.h"

namespace galsim {

struct RunSettings {
  SolverOptions solver;
  Integrator integrator = Integrator::leapfrog;
  double dt = 0;
  std::uint64_t steps = 0;  // counted from the start of the original run

  std::string output;
  Format format = Format::hdf5;  // of the output

  // Each of these three is written only if it is named.
  std::string snapshots;  // a folder
  std::string log;        // a CSV file
  std::string checkpoint;
  // The steps between them. With 0, there are about a hundred snapshots and rows of the log, and
  // checkpoints go by the clock alone.
  std::uint64_t every = 0;

  // The time at the end, in place of `steps`. If dt is 0, the integrator chooses the steps, and the
  // leapfrog gives way to Integrator::automatic.
  std::optional<double> until{};
  std::optional<double> interval{};  // the time between snapshots and rows, in place of `every`
  std::optional<double> step_accuracy{};  // see Stepping
  // A checkpoint keeps those that have a description. The others are null when it is read, and must
  // be set again.
  ExternalFields external{};
  // run() turns it off if external fields are given for a file whose own run had none.
  bool has_self_gravity = true;

  // Lets the run replace the snapshots and rows from its start on, and an unfinished checkpoint.
  bool overwrite = false;
  // Lets it run a file in spite of the objections that Purpose::as_is overrules.
  bool as_is = false;
};

// Where a run's snapshots, or the steps in its log, go on from those of an earlier run.
struct Numbering {
  std::uint64_t first = 0;  // the number of the run's start
  bool has_start = false;   // the earlier run's last record serves as this one's first
};

// What a checkpoint holds beside its particles.
struct Checkpoint {
  std::string path;
  RunSettings settings;
  std::uint64_t step = 0;
  std::uint64_t record_every = 1;  // the steps between snapshots, and between rows of the log
  double start_time = 0;
  std::optional<Format> input_format;
  std::optional<Totals> start_totals;  // unknown at step 0
  std::string instruction_set;         // the last bits of a run depend on it
  std::vector<double> cuts;            // and on how the particles are shared among ranks

  double time = 0;
  // Of a run to a time. Block steps may be stopped within their longest step: the particles are
  // then of several times after `time`, and only resuming makes sense of them.
  bool is_synchronised = true;
  std::optional<double> record_interval{};
  std::map<std::string, double> integrator_state{};
  // The cuts for levels of block steps that hold a half, a quarter and so on of the particles.
  std::map<std::size_t, std::vector<double>> level_cuts{};

  Numbering snapshots{}, log{};
  bool was_stopped = false;    // the run wrote nothing after this, and so has no output yet
  std::string state_prefix{};  // of the integrator's columns
};

// All are optional, and are called on every rank.
struct RunHooks {
  std::function<void(const std::string& warning)> warn;
  // Once everything is checked and loaded.
  std::function<void(Method method, std::size_t threads)> started;
  // At the first step and after each one; under block steps, after each of the longest.
  std::function<void(const Particles& mine, std::uint64_t step, double time)> reached;
  // Asked before each step. If it says so, the run writes a checkpoint and returns.
  std::function<bool()> should_stop;
  // Just before `started`.
  std::function<void(Integrator integrator)> chose{};
  // After the shorter block steps. The particles are in any order, and only near that time.
  std::function<void(const Particles& mine, std::uint64_t step, double time)> passed{};
};

struct RunReport {
  bool finished = false;
  std::uint64_t step = 0;
  double time = 0;
  std::string checkpoint;  // the file to resume from, if one was written
  Totals start, end;       // if it finished
  PhaseTimes times;
  Spread spread;  // in the latest step
  double seconds_reading = 0, seconds_writing = 0;
  // Of a fixed sample against the direct sum, over all the checks since the run started or resumed.
  std::optional<ForceErrors> force_errors{};
  double seconds_checking = 0;
  Integrator integrator = Integrator::leapfrog;  // never `automatic`
  std::vector<StepLevel> levels{};               // under block steps
};

// Throws before it changes anything if the input has an objection to a run, if a file could not be
// written, if another run is writing one, or if it would replace an earlier run's work. If a write
// fails later, it tries to leave a checkpoint.
RunReport run(ParticleReader& input, const RunSettings& settings, const RunHooks& hooks = {});

// Throws an Error if the file is damaged. Its settings may be changed before it is resumed. If they
// are not, the run ends with the same bytes as one that was never stopped.
Checkpoint read_checkpoint(const std::string& path);
RunReport resume(const Checkpoint& checkpoint, const RunHooks& hooks = {});

}  // namespace galsim
