#include "runs/self_check.h"

#include <algorithm>

#include "forces/choice.h"
#include "integrators/table.h"
#include "parallel/stopwatch.h"
#include "runs/timetable.h"
#include "text/words.h"

namespace galsim {
namespace {

// Forces are checked at the start and at each snapshot, or without snapshots about ten times.
std::uint64_t steps_between_checks(const Checkpoint& run) {
  if (run.settings.snapshots.empty()) return std::max<std::uint64_t>(25, last_step(run) / 10);
  if (!run.settings.until) return run.plan.record_every;
  return std::max<std::uint64_t>(1, last_step(run) / records_left(run));
}

// The direct sum at one particle costs up to a thousandth of a step.
std::size_t sample_size(std::uint64_t steps_per_check) {
  constexpr std::uint64_t per_step = 8, least = 20, most = 1000;
  return std::clamp(per_step * std::min(steps_per_check, most), least, most);
}

}  // namespace

SelfCheck::SelfCheck(Domain& domain, const Stepping& stepping, const SolverOptions& solver,
                     std::vector<std::string>& warnings)
    : domain_(domain),
      solver_(solver),
      warnings_(warnings),
      is_fixed_(!is_adaptive(stepping)),
      worrying_drift_(is_fixed_ ? 0.01 : energy_error_of(stepping)),
      steps_(stepping.dt.value_or(0), solver.physics.softening) {}

void SelfCheck::plan_for(const Checkpoint& run) {
  check_every_ = steps_between_checks(run);
  sample_size_ = sample_size(is_fixed_ ? std::min(check_every_, last_step(run)) : 25);
}

void SelfCheck::particles_changed() { steps_.forget_accelerations(); }

void SelfCheck::observe(std::uint64_t step, bool is_last, bool has_snapshot) {
  const bool is_due = !std::exchange(has_observed_, true) || has_snapshot ||
                      (is_fixed_ && step % check_every_ == 0 && !is_last);
  // No step follows the last, so its forces may be ones that nobody needs.
  if (is_last && !is_due && !domain_.system().has_field()) return;
  if (!is_fixed_ && !is_due) return;
  const std::optional<double> promise = promised_accuracy(solver_, domain_.method());
  if (!is_fixed_ && (promise || domain_.method() == Method::direct)) return;

  const auto warn = [&](const std::optional<std::string>& warning) {
    if (warning) warnings_.push_back("at step " + std::to_string(step) + ", " + *warning);
    return warning.has_value();
  };
  if (is_fixed_) warn(steps_.observe(domain_));
  if (!is_due || solver_.physics.G == 0) return;
  domain_.system().field();
  timed(seconds_, [&] { measure_forces(sample_size_); });
  if (!promise || has_missed_accuracy_) return;
  const std::optional<std::string> miss = forces_.miss(*promise);
  has_missed_accuracy_ = miss && warn(*miss + ForceCheck::advice);
}

// A small sample may miss by chance, so a large one must confirm it.
std::optional<std::string> SelfCheck::check_forces(const Field* field, double accuracy) {
  if (field == nullptr) domain_.system().field();
  std::optional<std::string> miss;
  timed(seconds_, [&] {
    for (const std::size_t samples : {100U, 2000U}) {
      if (field == nullptr) {
        measure_forces(samples);
      } else {
        forces_.choose_sample(samples, domain_.count());
        forces_.measure(domain_, solver_.physics, {field->acceleration}, nullptr);
      }
      miss = forces_.miss(accuracy);
      if (!miss) return;
    }
  });
  return miss;
}

// After one warning, the drift must double to get another.
void SelfCheck::check_energy(const Drift& drift) {
  const double size = std::abs(drift.energy);
  if (!(size > worrying_drift_) || !domain_.system().other_forces().conserve_energy()) return;
  worrying_drift_ = 2 * size;
  warnings_.push_back("the energy drifted by " + rounded(100 * size, 2) + "%; a smaller " +
                      (is_fixed_ ? "--dt" : "--step-accuracy") + " or a larger --softening helps");
}

// The promised accuracy is that of self-gravity alone, so the other forces are taken off first.
void SelfCheck::measure_forces(std::size_t samples) {
  System& system = domain_.system();
  forces_.choose_sample(samples, domain_.count());
  if (system.other_forces().is_empty()) return forces_.measure(domain_, solver_.physics);
  const MovingBodies bodies = moving_bodies(system.particles());
  Forces own(bodies.dim, bodies.count);
  system.other_forces().add_to(own.field(), bodies, system.time, OtherForces::Which::of_position);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double>& values = own.acceleration[axis];
    const double* const total = system.field().acceleration[axis];
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = total[i] - values[i];
  }
  forces_.measure(domain_, solver_.physics, own.field(), nullptr);
}

}  // namespace galsim
