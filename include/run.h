// Runs of a simulation, with snapshots, a log, and checkpoints to resume them from.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "force_errors.h"
#include "simulation.h"
#include "spread.h"

namespace galsim {

// All are optional, and are called on every rank.
struct RunHooks {
  std::function<void(const std::string& warning)> warn{};
  // Once everything is checked and loaded.
  std::function<void(const Simulation& simulation)> started{};
  // Before the first step and after each. Within a block step, the particles are in any order and
  // only near that time.
  std::function<void(const Particles& mine, std::uint64_t step, double time)> reached{};
  // Asked before each step. If it says so, the run writes a checkpoint and returns.
  std::function<bool()> should_stop{};
  // Otherwise an integrator with very quick steps takes thousands between two calls of those two.
  bool sees_every_step = false;
};

struct RunReport {
  bool finished = false;
  std::uint64_t step = 0;
  double time = 0;
  std::string checkpoint;  // the file to resume from, if one was written
  Totals start, end;       // if it has written its output
  Drift drift;             // likewise
  std::size_t events = 0;  // the particles that have left or arrived
  PhaseTimes times;
  Spread spread;  // in the latest step
  double seconds_reading = 0, seconds_writing = 0;
  // Of a fixed sample against the direct sum, over all the checks since the run started or resumed.
  std::optional<ForceErrors> force_errors;
  double seconds_checking = 0;
  Integrator integrator = Integrator::automatic;  // the one in use
  std::vector<StepLevel> levels;                  // under block steps
};

// Asks a Recorder to go on with the simulation's latest run, and not to start a new one.
struct Resuming {
  // A time to go to in place of the run's end. The output is then not written. The run keeps its
  // end for later, unless this lies beyond it.
  std::optional<double> pause_at{};
};

// One run of a simulation: it keeps the timetable, holds the locks, and writes every file.
class Recorder {
 public:
  // Throws before it changes anything if a file could not be written, if another run is writing
  // one, or if it would replace an earlier run's work. The simulation must outlive it.
  Recorder(Simulation& simulation, const Recording& recording, RunHooks hooks = {},
           const std::optional<Resuming>& resuming = {});
  ~Recorder();

  // Steps to the next record and writes it. False if the run has ended or was stopped first. If a
  // write fails, it tries to leave a checkpoint.
  bool next_record();
  RunReport run_to_end();
  // Writes a checkpoint of the run as stopped here, if it has a file for one.
  void stop();

 private:
  class Run;
  std::unique_ptr<Run> run_;
};

// A whole run from file to file, and the rest of one.
RunReport run(ParticleReader& input, const RunSettings& settings, const RunHooks& hooks = {},
              Domain* domain = nullptr);
RunReport resume(const Checkpoint& checkpoint, const RunHooks& hooks = {},
                 Domain* domain = nullptr);

}  // namespace galsim
