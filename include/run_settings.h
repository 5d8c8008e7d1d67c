// What a run is asked to do, and how far it has come.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "integrator.h"
#include "particle_files.h"
#include "solver.h"
#include "totals.h"

namespace galsim {

// Where a run ends, and what it writes on the way.
struct Recording {
  std::optional<double> until{};  // the time at the end
  std::uint64_t steps = 0;        // without that: the number of fixed steps from the run's start

  // A run records its start, its end, and every `interval` of time or `every` so many fixed steps.
  // Intervals count from the simulation's first time, and an infinite one leaves only the start and
  // the end. Without either there are about a hundred records, and checkpoints go by the clock.
  std::optional<double> interval{};
  std::uint64_t every = 0;

  // Each file is written only if it is named.
  std::string output{};
  Format format = Format::hdf5;      // of the output
  std::string snapshots{};           // a folder
  std::string log{}, events_file{};  // CSV files
  std::string checkpoint{};

  // Lets the run replace the snapshots and rows from its start on, and an unfinished checkpoint.
  bool overwrite = false;
};

struct RunSettings : Stepping, Recording {
  SolverOptions solver{};
  // Lets it run a file in spite of the objections that Purpose::as_is overrules.
  bool as_is = false;
  // Set this if nobody chose the softening of 0. Should `auto` then follow each close encounter,
  // and need at least so many seconds, a warning says how long, and which softening would suit.
  std::optional<double> patience_without_softening{};
};

// Where a run's snapshots, or the steps in its log, go on from those of an earlier run.
struct Numbering {
  std::uint64_t first = 0;  // the number of the run's start
  bool has_start = false;   // the earlier run's last record serves as this one's first
};

// What is settled when a run starts. A simulation may make many runs, one after another.
struct RunPlan {
  double start_time = 0;
  std::uint64_t start_step = 0;
  std::uint64_t record_every = 1;           // in a run that counts its steps
  std::optional<double> record_interval{};  // in a run to a time
  Numbering snapshots{}, log{};
  std::uint64_t earlier_events = 0;  // the rows of other simulations in the file of events
  // If another simulation began the log: its first totals, and what it had lost by its last row.
  std::optional<Totals> log_start{};
  Totals log_ledger{};
};

// The state of a simulation and of its latest run, apart from the particles.
struct Checkpoint {
  std::string path{};
  RunSettings settings{};
  RunPlan plan{};
  bool was_stopped = false;  // the run wrote nothing after this, and so has no output yet

  std::uint64_t step = 0;
  double time = 0;
  // Block steps may be stopped within their longest step. The particles are then of several times
  // after `time`, and only resuming makes sense of them.
  bool is_synchronised = true;
  std::map<std::string, double> integrator_state{};
  std::string state_prefix{};  // of the names of the integrator's columns

  std::optional<Totals> start_totals{};  // unknown before the first run
  Totals ledger{};                       // what particles have carried off, less what they brought
  std::int64_t last_id = 0;              // the greatest so far, so that no id is given twice

  std::optional<Format> input_format{};
  // The last bits of a run depend on these two. The boundaries between ranks at key k are for
  // levels of block steps with about 1 / 2^k of the particles.
  std::string instruction_set{};
  std::map<std::size_t, std::vector<double>> boundaries{};
};

// Throws an Error if the file is damaged. The settings may be changed before it is resumed. If they
// are not, the run ends with the same bytes as one that was never stopped.
Checkpoint read_checkpoint(const std::string& path);

// A checkpoint as named values, which is how files and Python's pickles keep it. The physics is
// left out, because it is kept with the particles. Relative paths count from the folder of `path`.
using Attributes = std::map<std::string, std::variant<std::int64_t, double, std::string>>;
Attributes attributes_of(const Checkpoint& checkpoint);
Checkpoint checkpoint_from(const Attributes& attributes, const std::string& path);

}  // namespace galsim
