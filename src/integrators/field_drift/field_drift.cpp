#include "integrators/field_drift/field_drift.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "integrators/field_drift/extrapolation_kernel.h"
#include "interruption.h"

namespace galsim {

class FieldDrift::Batch {
 public:
  Batch(System& system, Isa isa, double tolerance)
      : system_(system), particles_(system.particles()), isa_(isa), tolerance_(tolerance) {}

  Outcome move(std::size_t first, std::size_t end, double time, double dt) {
    outcome_ = {};
    first_ = first;
    depths_.assign(end - first, 0);
    waiting_[0].resize(end - first);
    std::iota(waiting_[0].begin(), waiting_[0].end(), 0U);
    follow(0, time, 0, dt);
    return outcome_;
  }

 private:
  using Places = std::vector<std::uint32_t>;  // within the batch
  // Even a jump in a force is crossed within the tolerance before a step is this short.
  static constexpr std::size_t max_depth = 60, given_up = max_depth + 1;

  // Moves the particles that wait at this depth from start + offset, by dt.
  void follow(std::size_t depth, double start, double offset, double dt) {
    Places& deeper = waiting_[depth + 1];
    tried_.clear();
    deeper.clear();
    for (const std::uint32_t place : waiting_[depth]) {
      if (depths_[place] != given_up) (depths_[place] <= depth ? tried_ : deeper).push_back(place);
    }
    if (!tried_.empty()) try_step(depth, start + offset, dt);
    if (deeper.empty()) return;
    follow(depth + 1, start, offset, dt / 2);
    follow(depth + 1, start, offset + dt / 2, dt / 2);
  }

  void try_step(std::size_t depth, double time, double dt) {
    // Halving the step divides the squared error by about this, at the highest order.
    constexpr double per_halving = 1 << (4 * field_drift::max_substeps - 2);
    if (++outcome_.most_steps % 1024 == 0) Interruption::check_this_thread();
    const MovingBodies bodies = gather();
    with_isa(isa_, [&](auto isa) {
      field_drift::extrapolate<isa>(system_.other_forces(), bodies, time, dt, tolerance_, step_);
    });
    outcome_.evaluations += tried_.size() * (1 + step_.substeps * (step_.substeps + 1) / 2);
    const bool has_order_to_spare = step_.substeps + 1 < field_drift::max_substeps;
    for (std::size_t k = 0; k < tried_.size(); ++k) {
      const double error2 = step_.error2[k];
      std::size_t& next = depths_[tried_[k]];
      if (error2 <= 1) {
        take(k, dt);
        next = depth > 0 && (has_order_to_spare || error2 * per_halving < 1) ? depth - 1 : depth;
      } else if (depth < max_depth) {
        next = std::min(max_depth, depth + (error2 < per_halving ? 1 : 2));
        waiting_[depth + 1].push_back(tried_[k]);
      } else {
        next = given_up;
        outcome_.has_underflowed = true;
      }
    }
  }

  MovingBodies gather() {
    const auto pick = [this](auto& to, const auto& from) {
      auto* const values = from.empty() ? nullptr : to.reserve(tried_.size());
      for (std::size_t k = 0; values != nullptr && k < tried_.size(); ++k)
        values[k] = from[first_ + tried_[k]];
      return values;
    };
    MovingBodies bodies{
        {{particles_.dim, tried_.size(), {}, pick(softening_, particles_.softening)},
         pick(mass_, particles_.mass)},
        {},
        pick(id_, particles_.id)};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      bodies.position[axis] = pick(position_[axis], particles_.position[axis]);
      bodies.velocity[axis] = pick(velocity_[axis], particles_.velocity[axis]);
    }
    return bodies;
  }

  void take(std::size_t k, double dt) {
    const std::size_t i = first_ + tried_[k];
    double gained = 0;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles_.dim); ++axis) {
      const double v = velocity_[axis][k], gain = step_.gain[axis][k];
      particles_.position[axis][i] += v * dt + step_.bend[axis][k];
      particles_.velocity[axis][i] = v + gain;
      gained += gain * (v + gain / 2);
    }
    outcome_.work += mass_[k] * gained;
  }

  System& system_;
  Particles& particles_;
  Isa isa_;
  double tolerance_;
  std::size_t first_ = 0;
  Outcome outcome_;
  std::vector<std::size_t> depths_;  // at which each particle tries its next step
  std::array<Places, max_depth + 2> waiting_;
  Places tried_;
  std::array<Buffer<double>, 3> position_, velocity_;
  Buffer<double> mass_, softening_;
  Buffer<std::int64_t> id_;
  field_drift::Extrapolation step_;
};

void FieldDrift::Outcome::add(const Outcome& other) {
  work += other.work;
  evaluations += other.evaluations;
  most_steps = std::max(most_steps, other.most_steps);
  has_underflowed |= other.has_underflowed;
}

FieldDrift::Outcome FieldDrift::Outcome::of_all(Ranks& ranks) const {
  return ranks.reduce(*this, [](Outcome& whole, const Outcome& part) { whole.add(part); });
}

FieldDrift::FieldDrift(System& system, Isa isa, double tolerance) : system_(system) {
  while (batches_.size() < system.pool().size())
    batches_.push_back(std::make_unique<Batch>(system, isa, tolerance));
}

FieldDrift::~FieldDrift() = default;

FieldDrift::Outcome FieldDrift::move(std::size_t first, std::size_t end, double time, double dt) {
  constexpr std::size_t batch_size = 1024;
  std::vector<Outcome> parts(dt != 0 ? divide_up(end - first, batch_size) : 0);
  system_.pool().for_each(parts.size(), [&](std::size_t k, std::size_t worker) {
    const std::size_t begin = first + k * batch_size;
    parts[k] = batches_[worker]->move(begin, std::min(end, begin + batch_size), time, dt);
  });
  Outcome whole;
  for (const Outcome& part : parts) whole.add(part);
  return whole;
}

}  // namespace galsim
