// What earlier runs have left in a run's files: what it goes on with, and what is in its way.
#pragma once

#include <string>
#include <vector>

#include "run_settings.h"

namespace galsim {

// What the files are compared with.
struct StartingRun {
  const Checkpoint& run;       // planned, and holding its locks
  const Checkpoint& previous;  // the simulation's latest run, and its latest checkpoint's path
  bool is_resumed;
  std::uint64_t saved_step;  // of that checkpoint
  std::string input;
  std::size_t count;
  const std::vector<EventRecord>& events;
  // Of a new run's particles, to tell whether an earlier record holds the same.
  double kinetic_energy = 0;
  std::vector<double> sample{};
  Totals totals{};  // if its log may be that of another simulation
};

struct EarlierWork {
  RunPlan plan;                                   // the run's, with its numbering filled in
  std::uint64_t log_bytes = 0, events_bytes = 0;  // that stay
  std::size_t events_listed = 0;                  // of this simulation's own
  std::vector<std::string> files_to_remove{};     // only with `overwrite`
  bool has_cluster_log = false;  // whether the rows of the log that stay have a cluster's columns
};

// Adds to a sample the positions and velocities that it takes from these consecutive particles,
// which are those from `first` on among `count`.
void extend_sample(std::vector<double>& sample, const Particles& chunk, std::size_t first,
                   std::size_t count);

// It changes no file. Throws an Error if the run would replace anything and may not.
EarlierWork find_earlier_work(const StartingRun& starting);

}  // namespace galsim
