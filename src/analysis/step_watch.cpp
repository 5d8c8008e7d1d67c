#include "analysis/step_watch.h"

#include <algorithm>
#include <cmath>

#include "data/vector3.h"

namespace galsim {
namespace {

// On a circular orbit, the acceleration changes by this share in a 25th of a turn.
constexpr double large_change = 0.25;
// A jump matters if, over one step, it is worth this share of the particle's speed. Far more is
// borne where a step crosses no more than the softened core, whose force is smooth.
constexpr double worrying_kick = 0.005, worrying_softened_kick = 0.25;

Vector3 velocity_of(const Particles& particles, std::size_t i, const Vector3& frame) {
  Vector3 v{};
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    v[axis] = particles.velocity[axis][i] - frame[axis];
  }
  return v;
}

struct Motion {
  Vector3 mean{};
  double dispersion = 0;
};

// Of all ranks' particles, whatever their masses.
Motion common_motion(Domain& domain) {
  const Particles& own = domain.system().particles();
  using Sums = std::array<double, 5>;  // of each component, of the squares, and of 1
  const auto add = [](Sums& whole, const Sums& part) {
    for (std::size_t k = 0; k < whole.size(); ++k) whole[k] += part[k];
  };
  const auto sum_range = [&](std::size_t begin, std::size_t end) {
    Sums part{};
    for (std::size_t i = begin; i < end; ++i) {
      const auto [x, y, z] = velocity_of(own, i, {});
      add(part, {x, y, z, x * x + y * y + z * z, 1});
    }
    return part;
  };
  Sums sums = domain.system().pool().reduce<Sums>(own.size(), sum_range, add);
  domain.ranks().sum(sums.data(), sums.size());
  const Vector3 mean{sums[0] / sums[4], sums[1] / sums[4], sums[2] / sums[4]};
  return {mean, std::sqrt(std::max(0.0, sums[3] / sums[4] - length(mean) * length(mean)))};
}

}  // namespace

StepWatch::StepWatch(double dt, double softening) : dt_(std::abs(dt)), softening_(softening) {}

std::optional<std::string> StepWatch::observe(Domain& domain) {
  if (has_warned_) return std::nullopt;
  const std::vector<Jump> jumps = find_jumps(domain, domain.system().field());
  if (!domain.ranks().any(!jumps.empty())) return std::nullopt;
  std::optional<std::string> warning = worst_of(domain, jumps);
  has_warned_ = warning.has_value();
  return warning;
}

std::vector<StepWatch::Jump> StepWatch::find_jumps(Domain& domain, const Field& field) {
  const std::size_t count = domain.system().particles().size();
  const auto dim = static_cast<std::size_t>(domain.system().particles().dim);
  if (!domain.ranks().is_alone()) follow_migration(domain.input_indices(), count, field);
  for (std::size_t axis = 0; axis < dim && previous_[axis].size() != count; ++axis) {
    previous_[axis].assign(field.acceleration[axis], field.acceleration[axis] + count);
  }

  const auto search = [&](std::size_t begin, std::size_t end) {
    std::vector<Jump> jumps;
    for (std::size_t i = begin; i < end; ++i) {
      double change2 = 0, now2 = 0, before2 = 0;
      for (std::size_t axis = 0; axis < dim; ++axis) {
        const double now = field.acceleration[axis][i];
        const double before = std::exchange(previous_[axis][i], now);
        change2 += (now - before) * (now - before);
        now2 += now * now;
        before2 += before * before;
      }
      const double size2 = std::max(now2, before2);
      if (change2 > large_change * large_change * size2) {
        jumps.push_back({i, std::sqrt(change2), std::sqrt(size2)});
      }
    }
    return jumps;
  };
  if (count <= streaming_range) return search(0, count);
  return domain.system().pool().reduce<std::vector<Jump>>(
      count, search,
      [](auto& all, const auto& part) { all.insert(all.end(), part.begin(), part.end()); });
}

// Lines the previous accelerations up with this rank's particles. Newcomers count as unchanged.
void StepWatch::follow_migration(const std::uint32_t* indices, std::size_t count,
                                 const Field& field) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    std::vector<double> lined_up(field.acceleration[axis] != nullptr ? count : 0);
    for (std::size_t i = 0, old = 0; i < lined_up.size(); ++i) {
      while (old < previous_indices_.size() && previous_indices_[old] < indices[i]) ++old;
      const bool stayed = old < previous_indices_.size() && previous_indices_[old] == indices[i];
      lined_up[i] = stayed ? previous_[axis][old] : field.acceleration[axis][i];
    }
    previous_[axis].swap(lined_up);
  }
  previous_indices_.assign(indices, indices + count);
}

std::optional<std::string> StepWatch::worst_of(Domain& domain,
                                               const std::vector<Jump>& jumps) const {
  const Particles& own = domain.system().particles();
  const Motion motion = common_motion(domain);
  double worst = 1;
  std::string warning;
  for (const Jump& jump : jumps) {
    // A particle at rest where the forces cancel is judged by the speed of the others.
    const double speed =
        std::max(length(velocity_of(own, jump.place, motion.mean)), motion.dispersion / 4) +
        dt_ * jump.acceleration;
    const double softening = own.softening.empty() ? softening_ : own.softening[jump.place];
    const double bound = speed * dt_ <= 4 * softening ? worrying_softened_kick : worrying_kick;
    const double severity = dt_ * jump.change / (bound * speed);
    if (!(severity > worst)) continue;
    worst = severity;
    warning = "the step is too long for particle " + std::to_string(domain.index_of(jump.place)) +
              (own.id.empty() ? "" : " (id " + std::to_string(own.id[jump.place]) + ")") +
              ": its acceleration changed by " +
              std::to_string(std::lround(100 * jump.change / jump.acceleration)) +
              "% in one step, so its orbit may be wrong; a shorter step or more softening helps";
  }
  warning = domain.ranks().first_text(warning);
  if (warning.empty()) return std::nullopt;
  return warning;
}

}  // namespace galsim
