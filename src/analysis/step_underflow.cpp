#include "analysis/step_underflow.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "data/vector3.h"
#include "solver.h"
#include "text/words.h"

namespace galsim {
namespace {

double of_all_ranks(Domain& domain, double own) {
  domain.ranks().sum(&own, 1);
  return own;
}

double count_of(const Domain& domain) { return static_cast<double>(domain.count()); }

double mean_distance(Domain& domain, const Axes& axes, const Vector3& from) {
  double sum = 0;
  for (std::size_t i = 0; i < axes[0].size(); ++i) sum += distance(vector_at(axes, i), from);
  sum = of_all_ranks(domain, sum);
  return sum / count_of(domain);
}

// Of the system as a whole.
double crossing_time(Domain& domain, double G) {
  const Particles& particles = domain.system().particles();
  double mass = 0;
  for (const double m : particles.mass) mass += std::abs(G * m);
  mass = of_all_ranks(domain, mass);
  if (!domain.system().other_forces().is_empty() || mass == 0) {
    const double size = mean_distance(domain, particles.position, {});
    return size / mean_distance(domain, particles.velocity, {});
  }
  Parcel some_place;
  if (particles.size() > 0) some_place.put(vector_at(particles.position, 0));
  const double size = mean_distance(domain, particles.position,
                                    domain.ranks().first_parcel(some_place).get<Vector3>());
  return size / std::sqrt(mass / size);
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

std::string label(Domain& domain, std::size_t i) {
  const std::vector<std::int64_t>& ids = domain.system().particles().id;
  return std::to_string(domain.index_of(i)) +
         (ids.empty() ? "" : " (id " + std::to_string(ids[i]) + ")");
}

std::int64_t id_of(Domain& domain, std::size_t i) {
  const std::vector<std::int64_t>& ids = domain.system().particles().id;
  return ids.empty() ? static_cast<std::int64_t>(domain.index_of(i)) + 1 : ids[i];
}

double greatest_on_ranks(Domain& domain, double own) {
  return domain.ranks().reduce(own,
                               [](double& whole, double part) { whole = std::max(whole, part); });
}

}  // namespace

std::optional<Stall> StallWatch::look(Domain& domain, const Stepper& stepper, double until) {
  constexpr std::uint64_t window = 4096;  // several times the steps of one close encounter
  constexpr double hard = 1e-6;           // of the crossing time; a run may also be merely long
  if (looks_++ % window != 0) return std::nullopt;
  const double now = stepper.time_reached(), seconds = std::exchange(watch_, {}).seconds();
  const auto steps =
      static_cast<double>(stepper.steps() - std::exchange(first_step_, stepper.steps()));
  const double step = std::abs(now - std::exchange(since_, now)) / steps;
  const double count = count_of(domain);
  const double patience =
      is_shared_ ? std::clamp(1e12 / (count * count), 1e6, 1e8) : std::max(1e8, 1e4 * count);
  const double steps_left = std::abs(until - now) / step;
  if (looks_ < window || !(steps_left > patience) || !(step < hard * crossing_time(domain, G_)))
    return std::nullopt;
  return Stall{steps_left, steps_left * seconds / steps};
}

StepUnderflow UnderflowCause::error_at(double time) const {
  const char* const advice =
      ", in a collision or a hard binary; soften them, make them one, or give --collisions merge";
  return StepUnderflow("at time " + time_text(time) + " the step shrinks towards zero: " +
                           situation + (ids.size() == 2 ? advice : ""),
                       ids);
}

UnderflowCause blame_pair(Domain& domain, std::size_t first, std::size_t second) {
  const auto [i, j] = std::minmax(first, second);
  const Axes& positions = domain.system().particles().position;
  return {"particles " + label(domain, i) + " and " + label(domain, j) + " are " +
              rounded(distance(vector_at(positions, i), vector_at(positions, j))) + " apart",
          {id_of(domain, i), id_of(domain, j)},
          {{static_cast<std::uint32_t>(i), static_cast<std::uint32_t>(j)}}};
}

// Under ranks a pair that needs the shortest steps is on one of them, as a rule.
UnderflowCause explain_underflow(Domain& domain, const Physics& physics) {
  System& system = domain.system();
  const Particles& particles = system.particles();
  Pair pair = densest_pair(particles, physics.softening);
  if (pair.density < greatest_on_ranks(domain, pair.density)) pair = {};
  UnderflowCause cause;
  double strongest = -1;
  if (pair.density > 0) {
    strongest = std::abs(physics.G) * pair.density * pair.distance;
    if (std::isnan(strongest)) strongest = HUGE_VAL;  // at one place
    cause = blame_pair(domain, pair.first, pair.second);
    cause.free_fall_time = 1 / std::sqrt(std::abs(physics.G) * pair.density);
  }

  Forces external(particles.dim, particles.size());
  system.other_forces().add_to(external.field(), moving_bodies(particles), system.time);
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const double pull = length(vector_at(external.acceleration, i));
    if (pull <= strongest) continue;
    strongest = std::isnan(pull) ? HUGE_VAL : pull;
    cause = {"particle " + label(domain, i) + " is too near the centre of an external field",
             {id_of(domain, i)},
             {}};
  }
  if (strongest < greatest_on_ranks(domain, strongest)) cause = {};
  cause.situation = domain.ranks().first_text(cause.situation);
  cause.ids = domain.ranks().join(cause.ids);
  return cause;
}

}  // namespace galsim
