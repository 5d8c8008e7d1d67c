#include "integrators/wh/swarm_plan.h"

#include <cmath>

#include "forces/heavy_and_light.h"
#include "integrators/wh/wh.h"

namespace galsim::wh {
namespace {

// Errors of velocity are given as shares of a body's speed. One of 1e-9 moves a body at 1 AU by
// 2e-6 AU in a century, through the change of its period.
constexpr double planet_tolerance = 5e-10, light_kick = 1e-10, swarm_tolerance = 1e-8;

double quantile_of(std::vector<double> values, double share) {
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// A swarm as its star sees it.
class Survey {
 public:
  Survey(const Particles& particles, const MassSplit& split, double G)
      : particles_(particles),
        split_(split),
        star_(split.majors[0]),
        mu_(G * particles.mass[star_]) {
    constexpr std::size_t sample_size = 1024;
    const auto stride = static_cast<std::uint32_t>(divide_up(particles.size(), sample_size));
    for (std::uint32_t i = 0; i < particles.size(); i += stride) {
      if (!split.is_major(i) && length(x(i)) > 0) sample_.push_back(i);
    }
  }

  bool is_empty() const { return sample_.empty(); }
  double speed_at(double r) const { return std::sqrt(mu_ / r); }

  template <class ValueOf>
  double quantile(double share, const ValueOf& value_of) const {
    std::vector<double> values(sample_.size());
    std::transform(sample_.begin(), sample_.end(), values.begin(), value_of);
    return quantile_of(std::move(values), share);
  }
  double radius(double share) const {
    return quantile(share, [&](std::uint32_t i) { return length(x(i)); });
  }
  double timescale(std::uint32_t i) const {
    return timescale_to_resolve(timescales_of(x(i), v(i), mu_));
  }

  double timescale_around_planets(std::uint32_t i) const {
    double least2 = HUGE_VAL;
    for (const std::uint32_t j : split_.majors) {
      if (j == star_ || j == i) continue;
      const double d = distance(x(i), x(j));
      least2 = std::min(least2, d * d * d / mu_ * particles_.mass[star_] / particles_.mass[j]);
    }
    return std::sqrt(least2);
  }

  // The fastest small bodies are left to the exact integrator, but a planet's ring keeps the steps
  // short enough for a run to be stopped. A planet's orbit must be resolved as well as its pull on
  // them needs, which is not at all for a light one far within their orbits.
  double step(double accuracy, double tolerance) const {
    double dt = accuracy * (2.0 / 3) * quantile(0.05, [&](std::uint32_t i) {
                  return std::min(timescale(i), 100 * timescale_around_planets(i));
                });
    // A small body that is heavy enough to disturb others must be seen at each part of its orbit.
    // The planets also feel the error of the star's recoil from it, which is turn^2 / 12 of that.
    for (std::uint32_t i = 0; i < particles_.size(); ++i) {
      const double share = particles_.mass[i] / particles_.mass[star_];
      if (share <= 1e-9 || split_.is_major(i)) continue;
      const double turn = split_.majors.size() > 1 ? std::sqrt(4 * planet_tolerance / share) : 1;
      dt = std::min(dt, std::min(accuracy, turn) * timescales_of(x(i), v(i), mu_).mean);
    }
    const double inner = radius(0.05);
    for (const std::uint32_t j : split_.majors) {
      if (j == star_) continue;
      const double ratio = length(x(j)) / inner;
      const double pull = particles_.mass[j] / particles_.mass[star_] * std::min(ratio, 1 / ratio);
      dt = std::min(dt, timescale(j) * std::min(2.0, std::pow(500 * tolerance / pull, 0.25)));
    }
    return dt;
  }

  // A body's speed against a circular orbit in the swarm's plane.
  double excess_speed(std::uint32_t i, const Vector3& pole) const {
    const Vector3 ahead = cross(pole, x(i));
    if (length(ahead) == 0) return length(v(i));
    return length(plus(v(i), -speed_at(length(x(i))) / length(ahead), ahead));
  }
  Vector3 pole() const {
    Vector3 sum{};
    for (const std::uint32_t i : sample_) sum = plus(sum, 1 / length(x(i)), cross(x(i), v(i)));
    return sum;
  }

  // A quarter of the small bodies are nearer than this to one that has mass.
  double spacing() const {
    std::vector<double> nearest;
    for (std::size_t k = 0; k < sample_.size(); k += divide_up(sample_.size(), 32)) {
      const Vector3 here = vector_at(particles_.position, sample_[k]);
      double least2 = HUGE_VAL;
      for (std::size_t j = 0; j < particles_.size(); ++j) {
        const Vector3 d = difference(vector_at(particles_.position, j), here);
        if (dot(d, d) < least2 && particles_.mass[j] != 0 && j != sample_[k]) least2 = dot(d, d);
      }
      nearest.push_back(std::sqrt(least2));
    }
    return quantile_of(nearest, 0.25);
  }

  Vector3 x(std::size_t i) const {
    return difference(vector_at(particles_.position, i), vector_at(particles_.position, star_));
  }
  Vector3 v(std::size_t i) const {
    return difference(vector_at(particles_.velocity, i), vector_at(particles_.velocity, star_));
  }

 private:
  const Particles& particles_;
  const MassSplit& split_;
  std::uint32_t star_;
  double mu_;
  Rows sample_;
};

void plan_gravity(SwarmPlan& plan, const Survey& survey, const Particles& particles,
                  const MassSplit& split, const StepOptions& options) {
  const double G = options.physics.G, gm = G * split.heaviest_small;
  const double inner = survey.radius(0.25), speed = survey.speed_at(inner);
  const Vector3 pole = survey.pole();
  const double spacing = survey.spacing();
  const double dispersion =
      survey.quantile(0.5, [&](std::uint32_t i) { return survey.excess_speed(i, pole); });
  const double hill =
      inner * std::cbrt(split.heaviest_small / (3 * particles.mass[split.majors[0]]));
  const double pull = gm / (spacing * spacing) + G * split.small_mass / (4 * inner * inner);
  const double light_interval = std::min(light_kick * speed / pull, 1024 * plan.dt);

  // A pair should take some steps to cross the changeover radius, but groups must stay small.
  const auto set_radii = [&] {
    plan.interval = light_interval >= 2 * plan.dt ? light_interval : plan.dt;
    const double negligible =
        std::max(3 * hill, std::sqrt(gm * plan.interval / (light_kick * speed)));
    plan.changeover =
        std::max(3 * hill, std::min({2.5 * dispersion * plan.interval, negligible, spacing}));
    // The planets must be held better. At their radius a small body turns around them by 0.3
    // radians between two kicks, whether it orbits them or flies by. The excess speed of an
    // eccentric planet may be twice what it is now.
    for (std::size_t k = 0; k < split.majors.size(); ++k) {
      const std::uint32_t j = split.majors[k];
      const double time = plan.interval / 0.3;
      const double excess =
          k == 0 ? 0 : survey.excess_speed(j, pole) / survey.speed_at(length(survey.x(j)));
      const double flyby = std::min((dispersion + 2 * excess * speed) * 1.5 * time, 0.4 * inner);
      const double orbit = std::cbrt(G * particles.mass[j] * time * time);
      plan.major_changeovers[k] = std::min(negligible, std::max({plan.changeover, flyby, orbit}));
    }
  };
  set_radii();
  // Two rocks of 1e-14 of the star's mass must nearly touch to change their speeds by 1e-6, and
  // for lighter ones that is not worth a search in every step.
  if (split.heaviest_small > 1e-14 * particles.mass[split.majors[0]])
    plan.flyby = std::min(plan.changeover, 2 * gm / (dispersion * swarm_tolerance * speed));
  if (options.dt || plan.is_light()) return;

  const double shortest = plan.dt / 4, h = plan.changeover;
  double dt = std::max(h / (2.5 * dispersion), swarm_tolerance * speed * h * h / gm);
  // The kicks on a planet are a trapezoid rule, which errs by dt^2 / 12 times their rate of change.
  const Vector3 on_star = far_pull_on(particles, 0, split, plan, options.physics);
  for (std::size_t k = 1; k < split.majors.size(); ++k) {
    const std::uint32_t j = split.majors[k];
    const double rate = distance(far_pull_on(particles, k, split, plan, options.physics), on_star) /
                        survey.timescale(j);
    dt = std::min(dt,
                  std::sqrt(12 * planet_tolerance * survey.speed_at(length(survey.x(j))) / rate));
  }
  plan.dt = std::clamp(dt, shortest, plan.dt);
  set_radii();
}

}  // namespace

MassSplit::MassSplit(const Particles& particles) {
  const std::vector<double>& mass = particles.mass;
  majors = heaviest_rows(particles.bodies(), most_heavy_bodies + 1);
  const double least =
      majors.size() > most_heavy_bodies ? planet_over_small * mass[majors.back()] : 0;
  while (majors.size() > 1 && mass[majors.back()] <= least) majors.pop_back();
  major_rows = majors;
  std::sort(major_rows.begin(), major_rows.end());
  for (std::uint32_t i = 0; i < mass.size(); ++i) {
    if (mass[i] == 0 || is_major(i)) continue;
    small_mass += mass[i], ++small_with_mass;
    heaviest_small = std::max(heaviest_small, mass[i]);
  }
}

Vector3 far_pull_on(const Particles& particles, std::size_t k, const MassSplit& split,
                    const SwarmPlan& plan, const Physics& physics) {
  const Changeover changeover = plan.on_major(k);
  const std::uint32_t major = split.majors[k];
  const Vector3 here = vector_at(particles.position, major);
  Vector3 sum{};
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    const double mass = particles.mass[i];
    if (mass == 0 || mass > split.heaviest_small || i == major) continue;
    const Vector3 d = difference(vector_at(particles.position, i), here);
    const double r2 = dot(d, d);
    const double share =
        r2 < changeover.outer * changeover.outer ? changeover.far_share(std::sqrt(r2)) : 1;
    sum = plus(sum, physics.G * mass * share * pair_factor(particles, i, major, physics, r2), d);
  }
  return sum;
}

double small_body_tolerance(const StepOptions& options) {
  return 2e-9 * std::pow(options.accuracy.value_or(default_wh_accuracy) / default_wh_accuracy, 5);
}

SwarmPlan plan_swarm(const Particles& particles, const MassSplit& split,
                     const StepOptions& options) {
  const Survey survey(particles, split, options.physics.G);
  if (survey.is_empty()) throw StepUnderflow();
  SwarmPlan plan;
  plan.length = survey.radius(0.5);
  plan.dt = options.dt ? *options.dt
                       : survey.step(options.accuracy.value_or(default_wh_accuracy),
                                     small_body_tolerance(options));
  if (!(plan.dt > 0)) throw StepUnderflow();
  plan.interval = plan.dt;
  plan.major_changeovers.resize(split.majors.size());
  if (split.small_mass > 0) plan_gravity(plan, survey, particles, split, options);
  return plan;
}

// These kicks too are a trapezoid rule. A force changes about three times as quickly as its body
// turns around the star or a planet. Near the pericentre of a long orbit, a small error of the
// speed is a large one of the period.
double step_for_forces(const Particles& particles, const MassSplit& split,
                       const StepOptions& options, const Axes& accelerations, double dt) {
  constexpr double most_turn = 0.3;
  const Survey survey(particles, split, options.physics.G);
  const Vector3 of_star = vector_at(accelerations, split.majors[0]);
  const double small_tolerance = small_body_tolerance(options);
  double longest = dt;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    const double pull = distance(vector_at(accelerations, i), of_star);
    if (pull == 0) continue;
    const double r = distance(survey.x(i), {}), circular = survey.speed_at(r);
    const double speed = std::max(distance(survey.v(i), {}), circular);
    const double binding = std::abs(2 * circular * circular / (speed * speed) - 1);
    const double tolerance =
        small_tolerance * (split.is_major(i) ? 0.25 : 1) * std::max(binding, 1e-3);
    const double change = pull / speed;
    if (change * dt < tolerance / 100) continue;
    const double rate = std::max(speed / r, 1 / survey.timescale_around_planets(i));
    longest = std::min({longest, most_turn / rate, std::sqrt(4 * tolerance / (change * rate))});
  }
  return longest;
}

}  // namespace galsim::wh
