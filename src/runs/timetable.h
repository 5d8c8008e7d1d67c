// When a run writes a snapshot and a row of its log, and when it ends: by steps, or by the time.
#pragma once

#include <cstdint>

#include "run_settings.h"

namespace galsim {

// For a run that starts at `run.time`. Throws an Error if the settings contradict each other.
// Otherwise it fills in the plan's start and spacing, and gives the run an end time if it needs
// one.
void plan_new_run(Checkpoint& run);
// The same for one that goes on, perhaps to another end. Throws if that lies behind `time_reached`.
void plan_resumed_run(Checkpoint& run, double time_reached);
// Makes the run last until this time at least, and able to stop exactly there.
void extend_run_to(Checkpoint& run, double time);

struct Moment {
  bool is_last = false, is_record = false;
  std::uint64_t number = 0;  // of its snapshot: the step, or the interval if the steps are chosen
  double next = 0;           // the time to aim at: that of the next record, or infinity
};

// The rest are for a planned run. Their steps count from its start.
Moment moment_at(const Checkpoint& run, std::uint64_t step, double time);
// From now on, roughly. The steps are for a fixed dt.
std::uint64_t records_left(const Checkpoint& run);
std::uint64_t last_step(const Checkpoint& run);

inline std::uint64_t steps_taken(const Checkpoint& run) { return run.step - run.plan.start_step; }
double end_time(const Checkpoint& run);
// 1 or -1.
double direction_of(const Checkpoint& run);
// Whether the run has reached its end and written its output.
bool is_finished(const Checkpoint& run);

}  // namespace galsim
