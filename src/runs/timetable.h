// When a run writes a snapshot and a row of its log, and when it ends: by steps, or by the time.
#pragma once

#include <cstdint>
#include <optional>

#include "run.h"

namespace galsim {

// For an Evolution that starts, or resumes, at `run`.
Stepping stepping_of(const Checkpoint& run);

// Throws an Error if the settings contradict each other, or the run is beyond its end already.
// Otherwise fills in the records' spacing, and makes it a run to a time if its integrator needs
// that.
void plan(Checkpoint& run);

// Throws an Error if a run that has reached this time is beyond its end.
void require_end_ahead(const Checkpoint& run, double time);

struct Moment {
  bool is_last = false, is_record = false;
  std::uint64_t number = 0;  // of its snapshot: the step, or the interval if the steps are chosen
  double next = 0;           // in a run to a time, that of the next record
};

// All of these are for a planned run.
Moment moment_at(const Checkpoint& run, std::uint64_t step, double time);
// From now on, roughly. The steps are for a fixed dt.
std::uint64_t records_left(const Checkpoint& run);
std::uint64_t last_step(const Checkpoint& run);

double end_time(const Checkpoint& run);
// Whether the run has reached its end and written its output.
bool is_finished(const Checkpoint& run);

}  // namespace galsim
