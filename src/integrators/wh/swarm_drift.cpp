#include "integrators/wh/swarm_drift.h"

#include <cmath>

#include "integrators/wh/jacobi_kernel.h"

namespace galsim::wh {

SwarmDrift::SwarmDrift(const StepOptions& options, const MassSplit& split, const SwarmPlan& plan,
                       const Particles& particles)
    : options_(options),
      split_(split),
      plan_(plan),
      position_(particles.position),
      velocity_(particles.velocity) {
  const double* const radii = radii_of(particles, options.contacts);
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (particles.mass[i] > split.heaviest_small) continue;
    if (radii != nullptr) largest_radius_ = std::max(largest_radius_, radii[i]);
    largest_softening_ = std::max(largest_softening_, softening_of(particles, i, options.physics));
  }
}

Member SwarmDrift::member(const Particles& particles, std::uint32_t row) const {
  return {difference(vector_at(particles.position, row), origin_),
          vector_at(particles.velocity, row),
          options_.physics.G * particles.mass[row],
          radii_ != nullptr ? radii_[row] : 0,
          softening_of(particles, row, options_.physics),
          row};
}

Following& SwarmDrift::following_of(std::size_t worker, const Particles& particles,
                                    const Rows& rows) {
  Following& following = followings_[worker];
  following.background = &track_;
  following.members.clear();
  following.links.clear();
  for (const std::uint32_t row : rows) following.members.push_back(member(particles, row));
  return following;
}

void SwarmDrift::link_pairs(Following& following, std::uint32_t first_place,
                            const CloseGroup& group) const {
  for (const auto& [i, j] : group.pairs) {
    following.links.push_back({first_place + place_in(group.rows, i),
                               first_place + place_in(group.rows, j), plan_.between_small_bodies(),
                               plan_.between_small_bodies()});
  }
}

void SwarmDrift::run(Following& following) {
  following.law = options_.physics.law;
  following.encounter_distance = options_.contacts.encounter_distance;
  following.halts_at_contacts = halts_;
  with_isa(options_.isa, [&](auto isa) { follow<isa>(following, dt_); });
  for (const Member& body : following.members) {
    set_vector(position_, body.row, plus(origin_, 1, body.position));
    set_vector(velocity_, body.row, body.velocity);
  }
}

// If the core halts, its track ends there, and so does everything that is followed in its field.
void SwarmDrift::follow_core(const Particles& particles, const CloseGroup& small) {
  const auto majors = static_cast<std::uint32_t>(split_.majors.size());
  core_.members.clear();
  core_.links.clear();
  for (const std::uint32_t row : split_.majors) core_.members.push_back(member(particles, row));
  track_.bodies = core_.members;
  for (const std::uint32_t row : small.rows) core_.members.push_back(member(particles, row));
  for (std::uint32_t j = 0; j < majors; ++j) {
    const std::optional<Changeover> changeover = plan_.on_major(j);
    for (std::uint32_t i = j + 1; i < core_.members.size(); ++i)
      core_.links.push_back({j, i, i < majors ? std::nullopt : changeover, std::nullopt});
  }
  link_pairs(core_, majors, small);
  core_.recording = &track_;
  run(core_);
}

SmallBodyStep SwarmDrift::describe_step(const Particles& particles) const {
  const std::size_t count = track_.bodies.size();
  double x[3 * (max_planets + 1)], v[3 * (max_planets + 1)];
  track_.state_at(dt_ / 2, x, v);
  const auto in_middle = [](const double* values, std::size_t j) {
    return Vector3{values[3 * j] - values[0], values[3 * j + 1] - values[1],
                   values[3 * j + 2] - values[2]};
  };
  const Law law = options_.physics.law;
  // Within its Hill sphere a planet is no mere perturbation.
  const auto reach_of = [&](std::size_t j) {
    const Member& body = track_.bodies[j];
    const double hill =
        distance(body.position, {}) * std::cbrt(body.gm / (3 * track_.bodies[0].gm));
    return std::max({body.radius + largest_radius_, options_.contacts.encounter_distance,
                     KernelSoftening(law, std::max(body.softening, largest_softening_)).support,
                     plan_.on_major(j).outer, hill});
  };

  const Member &star = track_.bodies[0], &later = core_.members[0];
  SmallBodyStep step{dt_,
                     {origin_, plus(origin_, 1, later.position)},
                     {star.velocity, later.velocity},
                     {},
                     star.gm,
                     KernelSoftening(law, star.softening).plummer2,
                     reach_of(0),
                     {},
                     1 / (plan_.length * plan_.length),
                     small_body_tolerance(options_),
                     static_cast<std::size_t>(particles.dim),
                     rates_of(particles.position),
                     rates_of(particles.velocity),
                     law == Law::plummer ? particles.bodies().softening : nullptr,
                     {},
                     {},
                     &split_.major_rows};
  for (std::size_t j = 1; j < count; ++j) {
    const Member& planet = track_.bodies[j];
    const Vector3 middle = in_middle(x, j);
    step.planets.push_back(
        {{planet.position, middle, difference(core_.members[j].position, later.position)},
         in_middle(v, j),
         planet.gm,
         KernelSoftening(law, planet.softening).plummer2,
         reach_of(j)});
    const Softening<double> softening(law, std::max(planet.softening, star.softening));
    step.star_kick[1] = plus(
        step.star_kick[1], planet.gm * softening.factor(dot(middle, middle)) * dt_ * 2 / 3, middle);
  }
  // The outer two kicks give the star its true place and velocity at the end, so that even a wobble
  // which the step does not resolve leaves no error behind.
  const Vector3 mean_gain = plus(plus({}, 1 / dt_, later.position), -1, star.velocity);
  step.star_kick[0] = plus(mean_gain, -0.5, step.star_kick[1]);
  step.star_kick[2] = difference(difference(later.velocity, star.velocity),
                                 plus(step.star_kick[0], 1, step.star_kick[1]));
  return step;
}

void SwarmDrift::move_singly(System& system, double dt, bool halts_at_contacts) {
  const Particles& particles = system.particles();
  dt_ = dt, halts_ = halts_at_contacts;
  radii_ = radii_of(particles, options_.contacts);
  origin_ = vector_at(particles.position, split_.majors[0]);
  followings_.resize(system.pool().size());
  near_.clear();
  follow_core(particles, {});
  if (core_.halt.contact) return;

  SmallBodyStep step = describe_step(particles);
  for (std::size_t axis = 0; axis < 3; ++axis)
    step.new_position[axis] = position_[axis].data(),
    step.new_velocity[axis] = velocity_[axis].data();
  constexpr std::size_t piece_size = 256;
  unresolved_.resize(divide_up(particles.size(), piece_size));
  system.pool().for_each(unresolved_.size(), [&](std::size_t piece, std::size_t worker) {
    std::vector<Unresolved>& found = unresolved_[piece];
    found.clear();
    const std::size_t begin = piece * piece_size,
                      end = std::min(begin + piece_size, particles.size());
    with_isa(options_.isa, [&](auto isa) { step_small_bodies<isa>(step, begin, end, found); });
    for (Unresolved& body : found) {
      Following& following = following_of(worker, particles, {});
      following.members.push_back(member(particles, body.row));
      run(following);
      body.velocity_change = following.velocity_change;
      // A tracer that has met nothing is done, unless small masses may yet deflect the planets.
      const bool has_met = following.halt.contact || !following.fallen.empty();
      body.is_near = has_met || (body.is_near && split_.small_mass > 0);
    }
  });
  for (const std::vector<Unresolved>& found : unresolved_) {
    for (const Unresolved& body : found) {
      if (body.is_near) near_.push_back(body.row);
    }
  }
  for (std::size_t j = 0; j < split_.majors.size(); ++j) {
    const Member& body = core_.members[j];
    set_vector(position_, body.row, plus(origin_, 1, body.position));
    set_vector(velocity_, body.row, body.velocity);
  }
}

Sweep SwarmDrift::sweep_of(const Particles& particles, std::uint32_t row, double distance) const {
  return {vector_at(particles.position, row), vector_at(position_, row),
          distance / 2 + (radii_ != nullptr ? radii_[row] : 0), row, particles.mass[row] != 0};
}

std::vector<RowPair> SwarmDrift::find_pairs(System& system, double distance) {
  if (core_.halt.contact) return {};
  // The star's tide bends a pair's path by (n dt)^2 / 4 of their separation. This allows for
  // (n dt)^2 up to 0.2, and for the planets' tides. Bodies that turn faster get larger spheres.
  constexpr double bend = 0.08, most_turn2 = 0.2;
  const Particles& particles = system.particles();
  const double dt2 = dt_ * dt_, G = options_.physics.G, fall = track_.bodies[0].gm * dt2;
  distance = 1.2 * std::max(distance, options_.contacts.encounter_distance);
  std::vector<double> swerve(particles.size());
  for (const std::vector<Unresolved>& found : unresolved_) {
    for (const Unresolved& body : found)
      swerve[body.row] = body.velocity_change * std::abs(dt_) / 2;
  }
  std::vector<Sweep> sweeps;
  sweeps.reserve(particles.size());
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (split_.is_major(i)) continue;
    Sweep& sweep = sweeps.emplace_back(sweep_of(particles, i, distance));
    const double r =
        closest_approach(difference(sweep.start, origin_), difference(sweep.end, origin_));
    if (swerve[i] == 0 && fall > most_turn2 * r * r * r) swerve[i] = fall / (4 * r * r);
    sweep.radius += swerve[i];
  }
  search_.build(sweeps, bend);
  std::vector<RowPair> pairs = search_.find_all(system.pool());

  // A body that a neighbour deflects may reach others that its straight path would not.
  for (std::size_t k = 0, count = pairs.size(); k < count; ++k) {
    const auto [i, j] = pairs[k];
    const Sweep a = sweep_of(particles, i, distance), b = sweep_of(particles, j, distance);
    const Vector3 start = difference(a.start, b.start), end = difference(a.end, b.end);
    const double mass = particles.mass[i] + particles.mass[j], least = closest_approach(start, end);
    const double most = std::min(G * mass * dt2 / (2 * least * least),
                                 2 * (galsim::distance(start, end) + std::cbrt(G * mass * dt2)));
    for (auto [sweep, other] : {std::pair(a, j), std::pair(b, i)}) {
      const double deflection = most * particles.mass[other] / mass;
      if (deflection < distance / 12) continue;
      sweep.radius += swerve[sweep.row] + deflection;
      search_.find_around(sweep, pairs);
    }
  }
  sort_without_repeats(pairs);
  return pairs;
}

FirstContact SwarmDrift::move_groups(System& system, const std::vector<RowPair>& pairs) {
  const Particles& particles = system.particles();
  fallen_.clear();
  if (core_.halt.contact) return core_.halt;
  std::vector<CloseGroup> groups = close_groups(pairs, near_);
  const auto is_apart = [&](const CloseGroup& group) {
    return std::none_of(group.rows.begin(), group.rows.end(), [&](std::uint32_t row) {
      return particles.mass[row] != 0 && std::binary_search(near_.begin(), near_.end(), row);
    });
  };
  const auto in_core = std::stable_partition(groups.begin(), groups.end(), is_apart);
  if (in_core != groups.end()) {
    CloseGroup small;
    for (auto group = in_core; group != groups.end(); ++group) {
      small.rows.insert(small.rows.end(), group->rows.begin(), group->rows.end());
      small.pairs.insert(small.pairs.end(), group->pairs.begin(), group->pairs.end());
    }
    std::sort(small.rows.begin(), small.rows.end());
    groups.erase(in_core, groups.end());
    follow_core(particles, small);
    if (core_.halt.contact) return core_.halt;
    fallen_ = core_.fallen;
  }

  std::vector<Outcome> outcomes(groups.size());
  system.pool().for_each(groups.size(), [&](std::size_t k, std::size_t worker) {
    Following& following = following_of(worker, particles, groups[k].rows);
    link_pairs(following, 0, groups[k]);
    run(following);
    outcomes[k] = {following.fallen, following.halt};
  });
  FirstContact first;
  for (const auto& [fallen, halt] : outcomes) {
    fallen_.insert(fallen_.end(), fallen.begin(), fallen.end());
    if (halt.contact && (!first.contact || halt.fraction < first.fraction)) first = halt;
  }
  return first;
}

std::vector<Contact> SwarmDrift::commit(System& system) {
  system.particles().position.swap(position_);
  system.particles().velocity.swap(velocity_);
  system.forget_field();
  return std::move(fallen_);
}

}  // namespace galsim::wh
