#include "integrators/radau/radau_step.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "integrators/radau/radau_timescale.h"

namespace galsim::radau {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

// A NaN counts as infinite.
double larger(double largest, double value) {
  return value <= largest ? largest : std::isnan(value) ? HUGE_VAL : value;
}

// Leaves the fastest bodies, in their order.
void keep_most_corrected(Indices& bodies, const std::vector<double>& correction) {
  if (bodies.size() <= Unsettled::max_fastest) return;
  std::nth_element(bodies.begin(), bodies.begin() + Unsettled::max_fastest, bodies.end(),
                   [&correction](std::uint32_t i, std::uint32_t j) {
                     return std::pair(correction[i], i) > std::pair(correction[j], j);
                   });
  bodies.resize(Unsettled::max_fastest);
  std::sort(bodies.begin(), bodies.end());
}

}  // namespace

// The largest part(begin, end) of ranges of the bodies. A few are spared the pool's overhead.
template <class Part>
double Step::largest_of(const Part& part) {
  if (count_ <= streaming_range) return part(0, count_);
  return system_->pool().reduce<double>(
      count_, part, [](double& whole, double value) { whole = larger(whole, value); });
}

// Calls use(isa, begin, end) on ranges of the bodies.
template <class Use>
void Step::for_bodies(const Use& use) {
  largest_of([&](std::size_t begin, std::size_t end) {
    with_isa(isa_, [&](auto isa) { use(isa, begin, end); });
    return 0.0;
  });
}

void Step::start_from(System& system, History& history) {
  system_ = &system;
  history_ = &history;
  count_ = history.count;
  for (auto* samples : {&series_, &acceleration_, &displacement_, &bend_}) {
    samples->resize(count_ * history.dim);
  }
  sizes_.resize(count_);
  correction_.resize(count_);

  Particles& particles = system.particles();
  trial_.dim = history.dim;
  for (std::size_t axis = 0; axis < history.dim; ++axis) {
    trial_.position[axis] = particles.position[axis].data();
    trial_.velocity[axis] = particles.velocity[axis].data();
  }
  trial_.position_compensation = history.position_compensation.data();
  trial_.velocity_compensation = history.velocity_compensation.data();
  trial_.acceleration = acceleration_.data();
  trial_.displacement = displacement_.data();
  trial_.bend = bend_.data();
  forces_.start_from(particles);
}

Step::Outcome Step::solve(double dt, int max_sweeps) {
  trial_.dt = dt;
  has_series_ = false;
  predict_accelerations();
  if (!displace_bodies()) return Outcome::not_finite;
  forces_.evaluate(*system_, trial_);
  double before = HUGE_VAL;
  for (int sweep = 1;; ++sweep) {
    if (!displace_bodies()) return Outcome::not_finite;
    const double excess = find_unsettled(/*is_first=*/sweep == 1);
    const bool has_stalled = sweep > 2 && excess >= before;
    // Noise in the forces can keep it from going lower.
    if (excess <= 1 || (has_stalled && excess < 1e7)) return Outcome::converged;
    if (sweep == max_sweeps || (has_stalled && sweep > max_sweeps / 8)) return Outcome::diverged;
    before = excess;
    forces_.update(*system_, trial_, unsettled_);
  }
}

double Step::step_over_timescale(double accuracy, double negligible) {
  expand_series();
  if (!forces_.are_smooth(*system_)) check_end();
  const double per_reach = reach_ > 0 ? 1 / reach_ : 0;
  const double time_rounding = epsilon * std::abs(system_->time / trial_.dt);
  const double fastest = largest_of([&](std::size_t begin, std::size_t end) {
    double largest = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const Resolution resolution{negligible, position_rounding(i) * per_reach, time_rounding};
      largest = larger(largest, step_over_timescale_of(sizes_[i], resolution, accuracy));
    }
    return largest;
  });
  return std::pow(fastest, 1 / timescale_power);
}

bool Step::take(bool is_cut_short) {
  // The series of a very short step is mostly rounding. The last proper step's then serves again.
  History& history = *history_;
  const bool keeps_series =
      is_cut_short && std::abs(history.age + trial_.dt) < std::abs(history.span) / 8;
  if (keeps_series) {
    history.age += trial_.dt;
  } else {
    if (!has_series_) expand_series();
    history.series.swap(series_);
    history.span = trial_.dt;
    history.age = 0;
  }
  for_bodies(
      [&](auto isa, std::size_t begin, std::size_t end) { finish<isa>(trial_, begin, end); });
  system_->forget_field();
  return !keeps_series;
}

void Step::predict_accelerations() {
  const History& history = *history_;
  Samples times = nodes().time;
  if (history.span != 0) {
    const double start = history.age / history.span, length = trial_.dt / history.span;
    const bool is_near = std::abs(length) < 10;  // further out, only its first term is of use
    for (double& time : times.at) time = is_near ? start + time * length : 0;
  }
  for_bodies([&](auto isa, std::size_t begin, std::size_t end) {
    predict<isa>(trial_, history.series.data(), times, begin, end);
  });
}

// False if a body is no longer at a finite place.
bool Step::displace_bodies() {
  reach_ = largest_of([&](std::size_t begin, std::size_t end) {
    double reach = with_isa(
        isa_, [&](auto isa) { return displace<isa>(trial_, correction_.data(), begin, end); });
    for (std::size_t i = begin; i < end; ++i) {
      if (!std::isfinite(correction_[i])) reach = HUGE_VAL;
    }
    return reach;
  });
  return std::isfinite(reach_);
}

// Returns the largest correction, over what rounding allows.
double Step::find_unsettled(bool is_first) {
  // What the iteration leaves undone has the same sign in every step, so it must be well below the
  // rounding, which does not.
  const double allowed = epsilon / 16 * reach_ + std::numeric_limits<double>::min();
  double largest = 0;
  if (forces_.has_few()) {
    for (const double correction : correction_) largest = std::max(largest, correction);
    return largest / allowed;
  }

  // The general sum cannot see a correction that leaves a position as it was. The fastest bodies'
  // own sum can.
  const auto excess_of = [&](std::uint32_t i, bool is_fastest) {
    return correction_[i] / (allowed + position_rounding(i) * (is_fastest ? 0x1p-12 : 1));
  };
  Indices &fastest = unsettled_.fastest, &others = unsettled_.others;
  if (is_first) {
    fastest.clear();
    for (std::uint32_t i = 0; i < count_; ++i) {
      if (excess_of(i, true) > 1) fastest.push_back(i);
    }
    keep_most_corrected(fastest, correction_);
  }
  others.clear();
  for (std::uint32_t i = 0; i < count_; ++i) {
    const bool is_fastest = std::binary_search(fastest.begin(), fastest.end(), i);
    const double excess = excess_of(i, is_fastest);
    largest = std::max(largest, excess);
    if (excess > 1 && !is_fastest) others.push_back(i);
  }
  return largest;
}

void Step::expand_series() {
  const double scale = size_scale();
  for_bodies([&](auto isa, std::size_t begin, std::size_t end) {
    expand<isa>(trial_, series_.data(), sizes_.data(), scale, begin, end);
  });
  has_series_ = true;
}

// No node would see a jump in a force in the last 2% of the step. So the series is checked at the
// very end, and a miss counts as the further term that would mend it.
void Step::check_end() {
  std::vector<Samples>& at_end = bend_;  // which a solved step needs no more
  forces_.evaluate_end(*system_, trial_, at_end.data());
  const double scale = size_scale(), end_product = nodes().end_product;
  for (std::size_t i = 0; i < count_; ++i) {
    double miss = 0;
    for (std::size_t c = i * trial_.dim; c < (i + 1) * trial_.dim; ++c) {
      miss = larger(miss, std::abs(at_end[c].at[0] - series_[c].at[0]) * scale);
    }
    double& last_term = sizes_[i].terms.at[node_count - 1];
    last_term = larger(last_term, miss / end_product);
    sizes_[i].change = larger(sizes_[i].change, miss);
  }
}

// It turns an acceleration into the units of step_over_timescale_of().
double Step::size_scale() const { return reach_ > 0 ? trial_.dt / reach_ * trial_.dt : 0; }

double Step::position_rounding(std::size_t i) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < trial_.dim; ++axis) sum += std::abs(trial_.position[axis][i]);
  return sum * (epsilon / 4);
}

}  // namespace galsim::radau
