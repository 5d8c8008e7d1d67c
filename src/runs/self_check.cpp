#include "runs/self_check.h"

#include <algorithm>

#include "forces/choice.h"
#include "parallel/stopwatch.h"
#include "runs/timetable.h"

namespace galsim {
namespace {

// Forces are checked at the start and at each snapshot, or without snapshots about ten times.
std::uint64_t steps_between_checks(const Checkpoint& run) {
  if (run.settings.snapshots.empty()) return std::max<std::uint64_t>(25, last_step(run) / 10);
  if (!run.settings.until) return run.record_every;
  return std::max<std::uint64_t>(1, last_step(run) / records_left(run));
}

// The direct sum at one particle costs up to a thousandth of a step.
std::size_t sample_size(std::uint64_t steps_per_check) {
  constexpr std::uint64_t per_step = 8, least = 20, most = 1000;
  return std::clamp(per_step * std::min(steps_per_check, most), least, most);
}

}  // namespace

SelfCheck::SelfCheck(Evolution& evolution, const Checkpoint& start, std::size_t count)
    : job_(evolution.job()),
      is_fixed_(!evolution.chooses_steps()),
      physics_(evolution.physics()),
      first_step_(start.step),
      check_every_(steps_between_checks(start)),
      promise_(promised_accuracy(start.settings.solver, job_.method())),
      forces_(sample_size(is_fixed_ ? std::min(check_every_, last_step(start)) : 25), count),
      steps_(start.settings.dt, physics_.softening) {}

std::vector<std::string> SelfCheck::observe(std::uint64_t step, bool is_last, bool has_snapshot) {
  const bool is_due =
      step == first_step_ || has_snapshot || (is_fixed_ && step % check_every_ == 0 && !is_last);
  // No step follows the last, so its forces may be ones that nobody needs.
  if (is_last && !is_due && !job_.system().has_field()) return {};
  if (!is_fixed_ && (!is_due || job_.method() == Method::direct)) return {};

  std::vector<std::string> warnings;
  const auto warn = [&](const std::optional<std::string>& warning) {
    if (warning) warnings.push_back("at step " + std::to_string(step) + ", " + *warning);
    return warning.has_value();
  };
  if (is_fixed_) warn(steps_.observe(job_));
  if (!is_due || physics_.G == 0) return warnings;
  job_.system().field();
  timed(seconds_, [&] { measure_forces(); });
  if (promise_ && warn(forces_.miss(*promise_))) promise_.reset();
  return warnings;
}

// The promise is of self-gravity alone.
void SelfCheck::measure_forces() {
  System& system = job_.system();
  if (!system.has_other_forces()) return forces_.measure(job_, physics_);
  const Bodies bodies = system.particles().bodies();
  Forces own(bodies.dim, bodies.count);
  system.add_other_forces(bodies, system.time, own.field());
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double>& values = own.acceleration[axis];
    const double* const total = system.field().acceleration[axis];
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = total[i] - values[i];
  }
  forces_.measure(job_, physics_, own.field(), nullptr);
}

}  // namespace galsim
