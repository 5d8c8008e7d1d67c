#include "analysis/collapse.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <numeric>

#include "analysis/vector3.h"
#include "solver.h"

namespace galsim {
namespace {

double mean_distance(const System::Axes& axes, const Vector3& from) {
  double sum = 0;
  for (std::size_t i = 0; i < axes[0].size(); ++i) sum += distance(vector_at(axes, i), from);
  return sum / static_cast<double>(axes[0].size());
}

// Of the system as a whole.
double crossing_time(System& system, double G) {
  const Particles& particles = system.particles();
  double mass = 0;
  for (const double m : particles.mass) mass += std::abs(G * m);
  const bool is_isolated = !system.has_other_forces() && mass > 0;
  const double size =
      mean_distance(particles.position, is_isolated ? vector_at(particles.position, 0) : Vector3{});
  return size / (is_isolated ? std::sqrt(mass / size) : mean_distance(particles.velocity, {}));
}

struct Pair {
  std::size_t first = 0, second = 0;
  double distance = 0, density = 0;  // their mass over the cube of the softened distance
};

// A sweep along x, which looks no further than where a denser pair could be.
Pair densest_pair(const Particles& particles, double softening) {
  const std::vector<double>& x = particles.position[0];
  std::vector<std::uint32_t> order(particles.size());
  std::iota(order.begin(), order.end(), 0U);
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return x[a] < x[b]; });
  const auto length_of = [&](std::size_t i) {
    return particles.softening.empty() ? softening : particles.softening[i];
  };
  Pair best;
  // Returns whether to look further. The heavier of a pair finds it.
  const auto meet = [&](std::size_t i, std::size_t j) {
    const double mass = std::abs(particles.mass[i]), gap = std::abs(x[j] - x[i]);
    if (2 * mass <= best.density * std::pow(std::max(gap, length_of(i)), 3)) return false;
    const double r = distance(vector_at(particles.position, i), vector_at(particles.position, j));
    const double s = std::hypot(r, std::max(length_of(i), length_of(j)));
    const double density = (mass + std::abs(particles.mass[j])) / (s * s * s);
    const bool are_twins =
        r == 0 && vector_at(particles.velocity, i) == vector_at(particles.velocity, j);
    if (density > best.density && !are_twins) best = {std::min(i, j), std::max(i, j), r, density};
    return true;
  };
  for (std::size_t k = 0; k < order.size(); ++k) {
    for (std::size_t up = k + 1; up < order.size() && meet(order[k], order[up]);) ++up;
    for (std::size_t down = k; down > 0 && meet(order[k], order[down - 1]);) --down;
  }
  return best;
}

std::string brief(double value) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.6g", value);
  return text.data();
}

std::string label(const Particles& particles, std::size_t i) {
  return std::to_string(i) +
         (particles.id.empty() ? "" : " (id " + std::to_string(particles.id[i]) + ")");
}

}  // namespace

bool StallWatch::has_stalled(System& system, const TimedStepper& stepper, double until) {
  constexpr std::uint64_t window = 4096;  // several times the steps of one close encounter
  constexpr double hard = 1e-6;           // of the crossing time; a run may also be merely long
  if (steps_++ % window != 0) return false;
  const double now = stepper.time_reached();
  const double step = std::abs(now - std::exchange(since_, now)) / window;
  const auto count = static_cast<double>(system.particles().size());
  const double patience =
      is_shared_ ? std::clamp(1e12 / (count * count), 1e6, 1e8) : std::max(1e8, 1e4 * count);
  return steps_ > window && std::abs(until - now) > patience * step &&
         step < hard * crossing_time(system, G_);
}

std::string explain_collapse(System& system, const Physics& physics, double time) {
  const Particles& particles = system.particles();
  const std::string start = "at time " + brief(time) + " the step shrinks towards zero: ";
  const Pair pair = densest_pair(particles, physics.softening);

  Forces external(particles.dim, particles.size());
  system.add_other_forces(particles.bodies(), time, external.field());
  double strongest = std::abs(physics.G) * pair.density * pair.distance;
  std::optional<std::size_t> gripped;
  if (pair.density == 0) gripped = 0;
  for (std::size_t i = 0; i < particles.size() && system.has_other_forces(); ++i) {
    const double pull = length(vector_at(external.acceleration, i));
    if (pull <= strongest) continue;
    strongest = pull;
    gripped = i;
  }
  if (gripped) {
    return start + "particle " + label(particles, *gripped) +
           " is too near the centre of an external field";
  }
  return start + "particles " + label(particles, pair.first) + " and " +
         label(particles, pair.second) + " are " + brief(pair.distance) +
         " apart, in a collision or a hard binary; soften them, or make them one";
}

}  // namespace galsim
