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

double span_of(const Checkpoint& run) {
  return std::abs(run.settings.until.value_or(0) - run.start_time);
}

// How many lengths it takes to cover the span.
std::uint64_t cover(double span, double length) {
  return static_cast<std::uint64_t>(
      std::clamp(std::ceil(span / length - sliver), span > 0 ? 1.0 : 0.0, most_counted));
}

std::optional<double> usual_interval(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  const double dt = std::abs(settings.dt), span = span_of(run);
  if (settings.every > 0) return static_cast<double>(settings.every) * dt;
  if ((settings.snapshots.empty() && settings.log.empty()) || span == 0) return std::nullopt;
  if (dt == 0) return span / usual_records;
  if (run.step > 0) return static_cast<double>(run.record_every) * dt;
  return static_cast<double>(std::max<std::uint64_t>(1, cover(span, dt) / usual_records)) * dt;
}

void plan_by_time(Checkpoint& run, double until) {
  const RunSettings& settings = run.settings;
  if (!std::isfinite(until - run.start_time)) throw Error("the time to run until must be finite");
  if (settings.every > 0 && (settings.dt == 0 || settings.interval)) {
    throw Error("records every so many steps need a fixed dt and no interval");
  }
  require_end_ahead(run, run.time);
  if (settings.interval) run.record_interval = settings.interval;
  if (!run.record_interval) run.record_interval = usual_interval(run);
  const double least = std::max(std::abs(until), std::abs(run.start_time)) * 0x1p-46;
  const auto require_length = [least](double length, const std::string& name) {
    if (length > least && std::isfinite(length)) return;
    throw Error(name + " must be above 0, and long enough to move the time, not " +
                exact_text(length));
  };
  if (run.record_interval) require_length(*run.record_interval, "the interval");
  if (settings.dt != 0) require_length(std::abs(settings.dt), "dt");
  run.record_every = 1;
}

}  // namespace

Stepping stepping_of(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  Stepping stepping{settings.integrator,
                    settings.dt,
                    settings.step_accuracy,
                    settings.external,
                    settings.until ? run.time : run.start_time,
                    settings.has_self_gravity};
  if (settings.until && settings.dt == 0) {
    stepping.dt.reset();
    if (settings.integrator == Integrator::leapfrog) stepping.integrator = Integrator::automatic;
  }
  return stepping;
}

void require_end_ahead(const Checkpoint& run, double time) {
  const double until = end_time(run);
  if (!((until - time) * (time - run.start_time) < 0)) return;
  throw Error("the run is at time " + exact_text(time) + " already, beyond " + exact_text(until));
}

void plan(Checkpoint& run) {
  RunSettings& settings = run.settings;
  require_valid(stepping_of(run), settings.solver);
  if (!settings.until && (settings.interval || is_adaptive(stepping_of(run)))) {
    settings.until = run.start_time + static_cast<double>(settings.steps) * settings.dt;
  }
  if (settings.until) return plan_by_time(run, *settings.until);
  if (settings.steps < run.step) {
    throw Error("the run is at step " + std::to_string(run.step) + " already, beyond step " +
                std::to_string(settings.steps));
  }
  if (!run.path.empty()) return;
  run.record_every = settings.every > 0
                         ? settings.every
                         : std::max<std::uint64_t>(1, settings.steps / usual_records);
}

Moment moment_at(const Checkpoint& run, std::uint64_t step, double time) {
  const RunSettings& settings = run.settings;
  if (!settings.until) {
    const bool is_last = step == settings.steps;
    return {is_last, is_last || step % run.record_every == 0, step};
  }
  const double until = *settings.until, span = span_of(run);
  const double interval = run.record_interval.value_or(span > 0 ? span : 1);
  const double direction = until < run.start_time ? -1 : 1;
  const std::uint64_t last = cover(span, interval);
  const auto time_of = [&](std::uint64_t number) {
    return number >= last ? until
                          : run.start_time + direction * static_cast<double>(number) * interval;
  };
  // The first record that is not behind.
  std::uint64_t number = std::min(last, cover(std::abs(time - run.start_time), interval));
  while (number < last && (time_of(number) - time) * direction < 0) ++number;
  const bool is_record = time == time_of(number);
  const bool counts_intervals =
      settings.integrator == Integrator::block || settings.integrator == Integrator::radau;
  return {time == until, is_record, counts_intervals ? number : step, time_of(number + is_record)};
}

std::uint64_t records_left(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  if (!settings.until) return (settings.steps - run.step) / run.record_every + 1;
  return cover(std::abs(*settings.until - run.time), run.record_interval.value_or(HUGE_VAL)) + 1;
}

std::uint64_t last_step(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  if (!settings.until || settings.dt == 0) return settings.steps;
  return cover(span_of(run), std::abs(settings.dt));
}

double end_time(const Checkpoint& run) {
  const RunSettings& settings = run.settings;
  return settings.until.value_or(run.start_time +
                                 static_cast<double>(settings.steps) * settings.dt);
}

bool is_finished(const Checkpoint& run) {
  if (run.was_stopped || !run.is_synchronised) return false;
  return run.settings.until ? run.time == *run.settings.until : run.step == run.settings.steps;
}

}  // namespace galsim
