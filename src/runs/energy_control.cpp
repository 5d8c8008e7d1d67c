#include "runs/energy_control.h"

#include <algorithm>
#include <cmath>

namespace galsim {
namespace {

// These are shares of the bound. The rest of it is left for the error of the measurement.
constexpr double first_ceiling = 0.75, last_ceiling = 0.95;
// The measurement and the forces alone make an error change by up to this much.
constexpr double noise = 0.12;

// These are shares of what is left below the ceiling. Within one stretch, an error may use up the
// first. Once it has used up the second, the steps get shorter.
constexpr double sudden_share = 0.6, trend_share = 0.5;

// Each of these about halves the error of its source, or better.
constexpr double shorter_steps = 0.75, finer_forces = 0.3;
// By now the errors of the steps and the forces have fallen so far that they cannot be the cause.
constexpr double most_repeats = 10, most_tightenings = 12, most_shortenings = 24;

// In a system of fewer particles, the errors of single encounters and forces average out less.
constexpr double many = 10000;

const std::string prefix = "energy_";

}  // namespace

EnergyControl::EnergyControl(double bound, double usual_bound, std::size_t count)
    : bound_(bound),
      usual_bound_(usual_bound),
      count_(static_cast<double>(count)),
      ceiling_(first_ceiling) {}

// Order 2 is the quicker only for bounds near the default.
StepPrecision EnergyControl::step_precision() const {
  const double strictness = std::min(1.0, bound_ / usual_bound_);
  const double for_count =
      is_for_each_crossing() ? 1 : std::pow(std::clamp(count_ / many, 0.01, 1.0), 1.0 / 6);
  const bool is_strict = strictness < 0.05;
  // A cluster's steps shrink only so far, or it would crawl. Each try still differs from the last,
  // and so meets other encounters.
  const double shortenings =
      is_for_each_crossing() && shortenings_ > 10 ? 10 + repeats_ / 10 : shortenings_;
  const bool has_failed = is_for_each_crossing() && shortenings_ > 0;
  return {is_strict || is_violent_ != 0 || has_failed,
          for_count * std::pow(strictness, is_strict ? 0.25 : 0.4) *
              std::pow(shorter_steps, shortenings + shortenings_while_violent_)};
}

// The errors of the forces are mostly random, and move the energy by about a hundredth of their
// bound. Those of one crossing time may be larger than those of a whole run.
double EnergyControl::suitable_force_accuracy() const {
  const double for_span = usual_bound_ < default_energy_error ? 3 : 1;
  return std::min(default_energy_error, for_span * bound_) * (count_ < 0.8 * many ? 3 : 10);
}

// At the bounce of a collapse the potential energy is many times the whole, and so are its errors.
double EnergyControl::force_factor() const {
  return for_speed_ *
         std::pow(finer_forces, tightenings_ + std::min(2.0, shortenings_while_violent_));
}

void EnergyControl::begin(const EnergyReading& reading) {
  has_begun_ = 1;
  earlier_drift_ = std::abs(reading.drift) < first_ceiling * bound_ ? 0 : reading.drift;
  error_ = (reading.drift - earlier_drift_) / bound_;
  depth_ = reading.depth;
  time_ = reading.time, crossing_time_ = reading.crossing_time;
  is_violent_ = reading.is_cold();
  // A clump's errors leave a net force on it, whose work grows with its speed among the others.
  for_speed_ = std::pow(finer_forces, std::max(0.0, std::floor(std::log10(reading.kinetic / 30))));
  repeats_ = 0;
  start_stretch();
  mark();
}

EnergyControl::Verdict EnergyControl::judge(const EnergyReading& reading, bool is_whole) {
  const double error = (reading.drift - earlier_drift_) / bound_;
  const bool is_sudden = has_used(sudden_share, stretch_error_, error);
  // A collapse begins slowly, and lasts beyond its most violent stretch.
  const double least_violence = reading.is_cold() ? 0.01 : is_violent_ != 0 ? 0.1 : 0.4;
  const bool is_violent = std::abs(reading.depth - stretch_depth_) > least_violence;
  if (!is_sudden && std::abs(error) <= ceiling_) {
    error_ = error, depth_ = reading.depth;
    repeats_ = 0;
    if (is_for_each_crossing()) forgive(reading.time);
    if (!is_whole) return Verdict::accept;
    if (is_for_each_crossing()) recover();
    start_stretch();
    is_violent ? mark() : follow_trend();
    if (!is_violent) is_violent_ = shortenings_while_violent_ = 0;
    return Verdict::accept;
  }
  if (is_violent && !step_precision().is_fourth_order) {
    is_violent_ = 1;
  } else if (is_sudden && repeats_ < most_repeats / 2 &&
             shortenings_ + shortenings_while_violent_ < most_shortenings) {
    ++(is_violent || is_violent_ != 0 ? shortenings_while_violent_ : shortenings_);
  } else {
    return tighten();  // if shorter steps have not helped, the forces may be at fault
  }
  ++repeats_;
  start_stretch();
  mark();
  return Verdict::repeat;
}

bool EnergyControl::has_used(double share, double before, double now) const {
  return !(std::abs(now) - std::abs(before) <=
           std::max(noise, share * (ceiling_ - std::abs(before))));
}

void EnergyControl::follow_trend() {
  constexpr double long_calm = 24;
  if (has_used(trend_share, marked_error_, error_)) {
    shortenings_ = std::min(most_shortenings, shortenings_ + 1);
    mark();
  } else if (++stretches_since_mark_ >= long_calm) {
    // Whatever needed the short steps may be over.
    const bool is_calm = std::abs(error_ - marked_error_) < (ceiling_ - std::abs(error_)) / 10;
    if (is_calm && shortenings_ > 2 * tightenings_) --shortenings_, mark();
  }
}

// After the first crossing time, each further one takes half of the bound off the error.
void EnergyControl::forgive(double time) {
  const double before = std::max(1.0, crossings_);
  crossings_ += std::abs(time - std::exchange(time_, time)) / crossing_time_;
  const double most = std::max(0.0, crossings_ - before) / 2;
  const double forgiven = std::clamp(error_, -most, most);
  earlier_drift_ += forgiven * bound_;
  for (double* error : {&error_, &stretch_error_, &marked_error_}) *error -= forgiven;
}

void EnergyControl::recover() {
  if (std::abs(error_ - stretch_error_) > noise || std::abs(error_) > first_ceiling / 2) return;
  ceiling_ = first_ceiling;
  shortenings_ = std::max(0.0, shortenings_ - 1);
  tightenings_ = std::min(tightenings_, std::floor(shortenings_ / 2));
}

// Each tightening may use a third of what is left of the bound. Its errors must fall faster than
// that room does, or one that wanders at random would reach each new ceiling as soon as the last.
EnergyControl::Verdict EnergyControl::tighten() {
  if (repeats_ >= most_repeats || tightenings_ >= most_tightenings) return Verdict::give_up;
  ++repeats_, ++tightenings_;
  shortenings_ = std::min(most_shortenings, shortenings_ + 2);
  ceiling_ += (last_ceiling - ceiling_) / 3;
  start_stretch();
  mark();
  return Verdict::tighten;
}

template <class Self, class Use>
void EnergyControl::for_each_number(Self& self, const Use& use) {
  use("count", self.count_);
  use("for_speed", self.for_speed_);
  use("has_begun", self.has_begun_);
  use("earlier_drift", self.earlier_drift_);
  use("error", self.error_);
  use("depth", self.depth_);
  use("stretch_error", self.stretch_error_);
  use("stretch_depth", self.stretch_depth_);
  use("marked_error", self.marked_error_);
  use("stretches_since_mark", self.stretches_since_mark_);
  use("ceiling", self.ceiling_);
  use("is_violent", self.is_violent_);
  use("shortenings_while_violent", self.shortenings_while_violent_);
  use("shortenings", self.shortenings_);
  use("tightenings", self.tightenings_);
  use("repeats", self.repeats_);
  use("crossing_time", self.crossing_time_);
  use("crossings", self.crossings_);
  use("time", self.time_);
}

void EnergyControl::save(StepperMemory& memory) const {
  memory.numbers[prefix + "bound"] = bound_;
  for_each_number(*this,
                  [&](const char* name, double value) { memory.numbers[prefix + name] = value; });
}

void EnergyControl::restore(const StepperMemory& memory) {
  if (memory.number_or(prefix + "bound", 0) != bound_) return;
  for_each_number(*this,
                  [&](const char* name, double& value) { value = memory.number(prefix + name); });
}

}  // namespace galsim
