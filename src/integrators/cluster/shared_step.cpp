#include "integrators/cluster/shared_step.h"

namespace galsim::cluster {
namespace {

constexpr std::size_t objects_in_piece = 256;

// The factor on the step at which no star's external acceleration would bend by more than the
// share `bend` of its size. The three samples lie along the star's path, so they show both a tide
// and a change with time.
double factor_for_external(const std::vector<Vector3> (&samples)[3], double bend, double weakest) {
  double worst = 0;
  for (std::size_t row = 0; row < samples[0].size(); ++row) {
    const Vector3 &first = samples[0][row], &middle = samples[1][row], &last = samples[2][row];
    const Vector3 curve = plus(plus(first, -2, middle), 1, last);
    const double size2 = std::max({dot(first, first), dot(last, last), weakest * weakest});
    worst = std::max(worst, dot(curve, curve) / size2);
  }
  return std::sqrt(bend / std::sqrt(worst));
}

// Rounding the positions of a small binary far from the origin changes its potential energy. Its
// speed makes up for that, or its size would wander.
void keep_bindings(Hierarchy& tree, const Axes& positions) {
  for (std::size_t node = tree.star_count(); node <= tree.root(); ++node) {
    Node& pair = tree[node];
    if (!tree.is_star(pair.first) || !tree.is_star(pair.second)) continue;
    const double rounded = distance(vector_at(positions, tree[pair.first].row),
                                    vector_at(positions, tree[pair.second].row));
    pair.add_energy(pair.gm * (1 / rounded - 1 / distance(pair.separation.x, {})));
  }
}

}  // namespace

SharedStep::Outcome SharedStep::try_to_take(System& system, const Plan& plan) {
  ejections_.clear();
  for (int tries = 1;; ++tries) {
    const std::size_t known = ejections_.size();
    const Outcome outcome = try_once(system, plan, /*minds_ejections=*/tries < 3);
    if (ejections_.size() == known) return outcome;
  }
}

SharedStep::Outcome SharedStep::try_once(System& system, const Plan& plan, bool minds_ejections) {
  Particles& particles = system.particles();
  const ContactRule& rule = options_.contacts;
  objects_.dt = std::copysign(plan.tolerances.step, plan.dt);
  objects_.tolerances = plan.tolerances, objects_.isa = options_.isa;
  Outcome outcome;
  const Stars stars{particles, options_.physics.G, radii_of(particles, rule), plan.mean_gm};
  outcome.for_neighbours = grouping_.prepare(stars, std::max(plan.support, rule.encounter_distance),
                                             ejections_, objects_);
  if (outcome.for_neighbours < Grouping::least_usable_factor) return outcome;

  objects_.dt = plan.dt;
  for (PairSteps& worker : near_.workers()) worker.contacts = {rule, first_positions_};
  far_.set_support(plan.support);
  first_positions_ = particles.position;
  const double start = system.time;
  const auto go_back = [&] {
    particles.position = first_positions_, system.time = start;
    far_.particles_moved();
  };
  try {
    follow(system, plan, minds_ejections, outcome);
  } catch (...) {
    go_back();
    throw;
  }
  if (!outcome.is_taken) go_back();
  system.forget_field();
  return outcome;
}

// The particles' velocities stay as they were until the step is known to be good.
void SharedStep::follow(System& system, const Plan& plan, bool minds_ejections, Outcome& outcome) {
  const double dt = plan.dt, start = system.time;
  std::vector<Vector3> external[3];
  double work = 0;
  for (std::size_t stage = 0; stage < 3; ++stage) {
    const double share = static_cast<double>(stage) / 2;
    if (stage > 0) drift(system, share - 0.5);
    system.time = start + share * dt;
    far_.evaluate(system, objects_);
    external[stage] = far_.external();
    if (stage == 1 && plan.has_gradient)
      far_.evaluate_further_on(system, objects_, gradient_shift * dt * dt);
    work += far_.kick(system, objects_, (stage == 1 ? middle_kick : outer_kick) * dt);
  }

  const Tolerances& tolerances = plan.tolerances;
  outcome.sum_of_squares = far_.sum_of_squares();
  outcome.for_external = factor_for_external(external, tolerances.bend, tolerances.acceleration);
  if (!options_.contacts.is_empty()) outcome.contact = first_contact(system.particles());
  outcome.is_taken =
      !outcome.contact.contact && outcome.for_external >= Grouping::least_usable_factor;
  if (outcome.is_taken && minds_ejections && finds_ejections(system.particles(), plan, external[1]))
    outcome.is_taken = false;
  if (!outcome.is_taken) return;
  write_velocities(system.particles(), system.pool());
  system.particles_kicked += (plan.has_gradient ? 3 : 2) * static_cast<double>(objects_.at.size());
  if (system.work_of_fields) *system.work_of_fields += work;
}

FirstContact SharedStep::first_contact(const Particles& particles) {
  ContactWatch all = near_.workers()[0].contacts;
  for (const PairSteps& worker : near_.workers()) all.take_from(worker.contacts);
  const double* const radii = radii_of(particles, options_.contacts);
  const auto ball = [&](std::uint32_t row) { return Ball{row, radii != nullptr ? radii[row] : 0}; };
  const auto look_back = [&](const Object& a, const Object& b) {
    Objects::for_each_star(a, [&](std::uint32_t i, const Phase& here) {
      Objects::for_each_star(b, [&](std::uint32_t j, const Phase& there) {
        if (i != j && particles.mass[i] + particles.mass[j] > 0)
          all.look_back(ball(i), ball(j), there.plus(-1, here), objects_.dt);
      });
    });
  };
  for (const auto& [a, b] : objects_.neighbours.pairs) look_back(objects_.at[a], objects_.at[b]);
  for (const Object& object : objects_.at) {
    if (object.stars > 1) look_back(object, object);
  }
  return all.first();
}

// A star that is thrown out unforeseen may rush past others whose steps with it were chosen for its
// old speed. The step is then taken again, with that speed foreseen.
bool SharedStep::finds_ejections(const Particles& particles, const Plan& plan,
                                 const std::vector<Vector3>& external) {
  const Tolerances& tolerances = plan.tolerances;
  if (particles.size() <= most_stars) return false;
  const double to_neighbour = plan.speed * tolerances.step / tolerances.eta;
  const std::size_t known = ejections_.size();
  for (std::uint32_t place = 0; place < objects_.at.size(); ++place) {
    const Object& object = objects_.at[place];
    if (!object.is_there()) continue;
    const Group* const group = object.group;
    Vector3 expected =
        group != nullptr ? group->first_velocity : vector_at(particles.velocity, object.row);
    if (!external.empty()) expected = plus(expected, plan.dt, external[object.row]);
    double speed = distance(object.phase.v, expected);
    if (group != nullptr && !group->is_point)
      speed = std::max(speed, group->tree.parting_speed() - group->first_parting_speed);
    const double angle = std::clamp(
        (speed - 1.5 * object.ejection_speed) * tolerances.step / to_neighbour, 0.0, 1.0);
    const double energy = object.gm / object.stars * plan.mean_gm / to_neighbour;
    if (angle > tolerances.eta && energy * std::pow(angle, 4) > 10 * tolerances.energy)
      ejections_.push_back({place, speed});
  }
  return ejections_.size() > known;
}

// Through half of the step. The particles' positions then are those of the objects' stars.
void SharedStep::drift(System& system, double start) {
  ThreadPool& pool = system.pool();
  near_.evolve({start, 0.5});
  Axes& position = system.particles().position;
  const std::size_t count = objects_.at.size();
  pool.for_each(divide_up(count, objects_in_piece), [&](std::size_t piece, std::size_t k) {
    for (std::size_t place = piece * objects_in_piece;
         place < std::min(count, (piece + 1) * objects_in_piece); ++place) {
      Object& object = objects_.at[place];
      if (!object.is_there()) continue;
      objects_.move_centre(object, start + 0.5);
      if (object.group != nullptr)
        objects_.move_stars(*object.group, start + 0.5, near_.workers()[k].contacts);
      Objects::for_each_star(object, [&](std::uint32_t row, const Phase& phase) {
        if (!std::isfinite(dot(phase.x, phase.x))) throw StepUnderflow();
        set_vector(position, row, phase.x);
      });
    }
  });
  far_.particles_moved();
}

void SharedStep::write_velocities(Particles& particles, ThreadPool& pool) {
  pool.for_ranges(objects_.at.size(), streaming_range, [&](std::size_t begin, std::size_t end) {
    for (std::size_t place = begin; place < end; ++place) {
      const Object& object = objects_.at[place];
      if (!object.is_there()) continue;
      if (object.group != nullptr) keep_bindings(object.group->tree, particles.position);
      Objects::for_each_star(object, [&](std::uint32_t row, const Phase& phase) {
        set_vector(particles.velocity, row, phase.v);
      });
    }
  });
}

}  // namespace galsim::cluster
