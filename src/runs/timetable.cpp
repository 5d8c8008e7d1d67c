#include "runs/timetable.h"

#include <algorithm>
#include <cmath>

#include "integrators/table.h"
#include "text/exact_text.h"

namespace galsim {
namespace {

constexpr std::uint64_t usual_records = 100;
constexpr double sliver = 1e-6;  // of an interval or a step: too little to be one of its own
constexpr double most_counted = 0x1p52;

double step_length(const Checkpoint& run) { return std::abs(run.settings.dt.value_or(0)); }
double span_of(const Checkpoint& run) { return std::abs(end_time(run) - run.plan.start_time); }

// How many lengths it takes to cover the span.
std::uint64_t cover(double span, double length) {
  return static_cast<std::uint64_t>(
      std::clamp(std::ceil(span / length - sliver), span > 0 ? 1.0 : 0.0, most_counted));
}

std::optional<double> usual_interval(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  const double dt = step_length(run), span = span_of(run);
  if (settings.every > 0) return static_cast<double>(settings.every) * dt;
  if ((settings.snapshots.empty() && settings.log.empty()) || span == 0) return std::nullopt;
  if (dt == 0) return span / usual_records;
  if (steps_taken(run) > 0) return static_cast<double>(run.plan.record_every) * dt;
  return static_cast<double>(std::max<std::uint64_t>(1, cover(span, dt) / usual_records)) * dt;
}

void plan_by_time(Checkpoint& run, double until) {
  const RunSettings& settings = run.settings;
  RunPlan& plan = run.plan;
  if (!std::isfinite(until - plan.start_time)) throw Error("the time to run until must be finite");
  if (settings.dt == 0.0 && until != run.time) throw Error("steps of dt = 0 reach no other time");
  if (settings.every > 0 && (step_length(run) == 0 || settings.interval)) {
    throw Error("records every so many steps need a fixed dt and no interval");
  }
  if (settings.interval) plan.record_interval = settings.interval;
  if (!plan.record_interval) plan.record_interval = usual_interval(run);
  if (plan.record_interval == HUGE_VAL) plan.record_interval.reset();
  const double least =
      std::max({std::abs(until), std::abs(plan.start_time), std::abs(settings.start_time)}) *
      0x1p-46;
  const auto require_length = [least](double length, const char* name) {
    if (length > least && std::isfinite(length)) return;
    throw Error(name +
                (" must be above 0, and long enough to move the time, not " + exact_text(length)));
  };
  if (plan.record_interval) require_length(*plan.record_interval, "the interval");
  if (step_length(run) != 0) require_length(step_length(run), "dt");
  plan.record_every = 1;
}

// The times of a run's records. Number 0 is its start, and number `last` its end.
class RecordTimes {
 public:
  explicit RecordTimes(const Checkpoint& run)
      : start_(run.plan.start_time),
        until_(end_time(run)),
        origin_(run.plan.record_interval && run.settings.interval ? run.settings.start_time
                                                                  : start_),
        stride_(direction_of(run) *
                run.plan.record_interval.value_or(start_ == until_ ? 1 : span_of(run))),
        strides_to_start_(std::floor((start_ - origin_) / stride_ + sliver)),
        last_(std::max<std::uint64_t>(near_or_after(until_), start_ == until_ ? 0 : 1)) {}

  double operator[](std::uint64_t number) const {
    if (number >= last_) return until_;
    if (number == 0) return start_;
    return origin_ + (strides_to_start_ + static_cast<double>(number)) * stride_;
  }

  // A run may go back behind its start, to take a stretch again. It then heads for the next record.
  std::uint64_t first_not_before(double time) const {
    if ((time - start_) * stride_ < 0) return std::min<std::uint64_t>(1, last_);
    std::uint64_t number = std::min(last_, near_or_after(time));
    while (number < last_ && ((*this)[number] - time) * stride_ < 0) ++number;
    return number;
  }

 private:
  std::uint64_t near_or_after(double time) const {
    const double strides = std::ceil((time - origin_) / stride_ - sliver) - strides_to_start_;
    return time == start_ ? 0 : static_cast<std::uint64_t>(std::clamp(strides, 0.0, most_counted));
  }

  double start_, until_, origin_, stride_, strides_to_start_;
  std::uint64_t last_;
};

}  // namespace

void plan_new_run(Checkpoint& run) {
  RunSettings& settings = run.settings;
  run.plan = {run.time, run.step};
  if (!settings.until && !settings.dt && settings.steps > 0) {
    throw Error("a number of steps needs a dt; without one, give the time to run until");
  }
  require_known_between(settings.external, run.time, end_time(run));
  // A run that goes on after a step was cut short at a contact cannot count its time in steps.
  const ContactRule rule = contact_rule_of(settings.events);
  const bool has_contacts = rule.merges || rule.encounter_distance > 0;
  if (!settings.until && (settings.interval || is_adaptive(settings) || has_contacts))
    settings.until = end_time(run);
  if (settings.until) return plan_by_time(run, *settings.until);
  run.plan.record_every = settings.every > 0
                              ? settings.every
                              : std::max<std::uint64_t>(1, settings.steps / usual_records);
}

void plan_resumed_run(Checkpoint& run, double time_reached) {
  const RunSettings& settings = run.settings;
  require_known_between(settings.external, run.time, end_time(run));
  if (!settings.until) {
    if (settings.steps >= steps_taken(run)) return;
    throw Error("the run is at step " + std::to_string(steps_taken(run)) +
                " already, beyond step " + std::to_string(settings.steps));
  }
  if ((*settings.until - time_reached) * (time_reached - run.plan.start_time) < 0) {
    throw Error("the run is at time " + exact_text(time_reached) + " already, beyond " +
                exact_text(*settings.until));
  }
  plan_by_time(run, *settings.until);
}

void extend_run_to(Checkpoint& run, double time) {
  RunSettings& settings = run.settings;
  const double steps = (time - run.plan.start_time) / settings.dt.value_or(0);
  if (!settings.until && steps >= 0 && steps < most_counted &&
      std::abs(steps - std::round(steps)) < sliver) {
    settings.steps = std::max(settings.steps, static_cast<std::uint64_t>(std::round(steps)));
    return;
  }
  const double end = end_time(run);
  settings.until = (end - time) * (end - run.plan.start_time) > 0 ? end : time;
}

Moment moment_at(const Checkpoint& run, std::uint64_t step, double time) {
  const RunSettings& settings = run.settings;
  if (!settings.until) {
    const bool is_last = step >= settings.steps;
    return {is_last, is_last || step % run.plan.record_every == 0, step,
            std::copysign(HUGE_VAL, settings.dt.value_or(0))};
  }
  const RecordTimes times(run);
  const std::uint64_t number = times.first_not_before(time);
  const bool is_record = time == times[number];
  return {time == *settings.until, is_record, is_adaptive(settings) ? number : step,
          times[number + (is_record ? 1 : 0)]};
}

std::uint64_t records_left(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  if (!settings.until) return (settings.steps - steps_taken(run)) / run.plan.record_every + 1;
  return cover(std::abs(*settings.until - run.time), run.plan.record_interval.value_or(HUGE_VAL)) +
         1;
}

std::uint64_t last_step(const Checkpoint& run) {
  if (!run.settings.until || step_length(run) == 0) return run.settings.steps;
  return cover(span_of(run), step_length(run));
}

double end_time(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  return settings.until.value_or(run.plan.start_time +
                                 static_cast<double>(settings.steps) * settings.dt.value_or(0));
}

double direction_of(const Checkpoint& run) { return end_time(run) < run.plan.start_time ? -1 : 1; }

bool is_finished(const Checkpoint& run) {
  if (run.was_stopped || !run.is_synchronised) return false;
  return run.settings.until ? run.time == *run.settings.until
                            : steps_taken(run) == run.settings.steps;
}

}  // namespace galsim
