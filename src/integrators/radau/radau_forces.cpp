#include "integrators/radau/radau_forces.h"

#include <algorithm>
#include <cmath>

namespace galsim::radau {
namespace {

double time_of(const System& system, const Trial& trial, std::size_t node) {
  return system.time + nodes().time.at[node] * trial.dt;
}

// Calls use(body, axis, its place among the samples).
template <class Use>
void for_coordinates(System& system, const Trial& trial, const Use& use) {
  const auto use_range = [&](std::size_t begin, std::size_t end) {
    for (std::size_t axis = 0; axis < trial.dim; ++axis) {
      for (std::size_t i = begin; i < end; ++i) use(i, axis, i * trial.dim + axis);
    }
  };
  system.pool().for_ranges(system.particles().size(), streaming_range, use_range);
}

}  // namespace

void NodeForces::evaluate(System& system, const Trial& trial) {
  integrate_velocities(system, trial);
  if (has_few_) few_.accelerate(system.pool(), trial.displacement, trial.acceleration);
  if (has_few_ && system.other_forces().is_empty()) return;
  for (std::size_t node = 0; node < node_count; ++node) {
    evaluate_node(system, trial, node, time_of(system, trial, node));
  }
}

void NodeForces::update(System& system, const Trial& trial, const Unsettled& unsettled) {
  // For more than half, taking each pair once is quicker.
  if (has_few_ || unsettled.others.size() > system.particles().size() / 2) {
    evaluate(system, trial);
  } else {
    integrate_velocities(system, trial);
    if (!unsettled.others.empty()) {
      update_some(system, trial, unsettled.others, system.particles().mass.data());
    }
  }
  if (!unsettled.fastest.empty()) update_fastest(system, trial, unsettled.fastest);
}

bool NodeForces::are_smooth(System& system) const {
  const bool is_softened = physics_.softening > 0 || !system.particles().softening.empty();
  return system.other_forces().is_empty() && (physics_.law == Law::plummer || !is_softened);
}

void NodeForces::evaluate_end(System& system, const Trial& trial, Samples* acceleration) {
  const Nodes& table = nodes();
  for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
    double bend = 0, gain = 0;
    for (std::size_t j = 0; j < node_count; ++j) {
      bend += table.position_weight.at[j] * trial.acceleration[c].at[j];
      gain += table.velocity_weight.at[j] * trial.acceleration[c].at[j];
    }
    if (!node_velocities_.empty())
      node_velocities_[c].at[0] = trial.velocity[axis][i] + gain * trial.dt;
    trial.displacement[c].at[0] =
        trial.position_compensation[c] + (trial.velocity[axis][i] + bend * trial.dt) * trial.dt;
  });
  Trial at_end = trial;
  at_end.acceleration = acceleration;
  if (has_few_) few_.accelerate(system.pool(), at_end.displacement, acceleration);
  evaluate_node(system, at_end, 0, system.time + trial.dt);
}

// The energy's derivative in time is a difference over a small part of the step. The first node is
// the start itself, whose samples evaluate_end() may have spoilt.
double NodeForces::work(System& system, const Trial& trial) {
  const OtherForces& forces = system.other_forces();
  double mean_power = 0;
  for (std::size_t node = 0; node < node_count; ++node) {
    const MovingBodies bodies =
        node == 0 ? moving_bodies(system.particles()) : bodies_at(system, trial, node);
    const double time = time_of(system, trial, node);
    const double lapse = std::max(1e-4 * std::abs(trial.dt), 1e-15 * std::abs(time));
    const double from = time - lapse, to = time + lapse;
    mean_power +=
        nodes().velocity_weight.at[node] *
        (forces.change_of_energy(bodies, from, to) / (to - from) + forces.power(bodies, time));
  }
  return mean_power * trial.dt;
}

void NodeForces::evaluate_node(System& system, const Trial& trial, std::size_t node, double time) {
  const MovingBodies bodies = bodies_at(system, trial, node);
  const Field field = field_.field(bodies.dim, bodies.count);
  if (has_few_) {
    for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
      field.acceleration[axis][i] = trial.acceleration[c].at[node];
    });
  } else {
    system.self_gravity().evaluate(bodies, field);
  }
  system.other_forces().add_to(field, bodies, time);
  for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
    trial.acceleration[c].at[node] = field.acceleration[axis][i];
  });
}

// A body may be among the sources too, but exerts no force where it is.
void NodeForces::update_some(System& system, const Trial& trial, const Indices& some,
                             const double* masses) {
  const Field field = field_.field(system.particles().dim, some.size());
  for (std::size_t node = 0; node < node_count; ++node) {
    const MovingBodies all = bodies_at(system, trial, node);
    const Bodies chosen = choose(all, some);
    Bodies sources = all;
    sources.mass = masses;
    system.self_gravity().set_sources(sources);
    system.self_gravity().field_at(chosen, field);
    add_other_forces(system, all, time_of(system, trial, node), some, field);
    for (std::size_t axis = 0; axis < trial.dim; ++axis) {
      for (std::size_t k = 0; k < some.size(); ++k) {
        trial.acceleration[some[k] * trial.dim + axis].at[node] = field.acceleration[axis][k];
      }
    }
  }
}

// A force may couple the particles, so it is evaluated on all, which is cheap beside their gravity.
void NodeForces::add_other_forces(System& system, const MovingBodies& all, double time,
                                  const Indices& some, const Field& field) {
  if (system.other_forces().is_empty()) return;
  const Field of_all = other_field_.field(all.dim, all.count);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(all.dim); ++axis) {
    std::fill_n(of_all.acceleration[axis], all.count, 0.0);
  }
  system.other_forces().add_to(of_all, all, time);
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(all.dim); ++axis) {
    for (std::size_t k = 0; k < some.size(); ++k) {
      field.acceleration[axis][k] += of_all.acceleration[axis][some[k]];
    }
  }
}

// The velocities at the nodes are integrals of the same polynomial as the positions, so a force
// that depends on them keeps the method's order.
void NodeForces::integrate_velocities(System& system, const Trial& trial) {
  if (!system.other_forces().depend_on_velocity()) return;
  const Nodes& table = nodes();
  node_velocities_.resize(system.particles().size() * trial.dim);
  for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
    for (std::size_t k = 0; k < node_count; ++k) {
      double gain = 0;
      for (std::size_t j = 0; j < node_count; ++j)
        gain += table.gain[j].at[k] * trial.acceleration[c].at[j];
      node_velocities_[c].at[k] = trial.velocity[axis][i] + gain * trial.dt;
    }
  });
}

void NodeForces::update_fastest(System& system, const Trial& trial, const Indices& fastest) {
  const Particles& particles = system.particles();
  if (!few_.start_from(choose(particles.bodies(), fastest))) {
    return update_some(system, trial, fastest, particles.mass.data());
  }
  other_masses_ = particles.mass;
  for (const std::uint32_t i : fastest) other_masses_[i] = 0;
  update_some(system, trial, fastest, other_masses_.data());

  const std::size_t dim = trial.dim, count = fastest.size() * dim;
  const auto place_of = [&](std::size_t c) { return fastest[c / dim] * dim + c % dim; };
  std::array<Samples, 3 * Unsettled::max_fastest> displacement{}, mutual{};
  for (std::size_t c = 0; c < count; ++c) displacement[c] = trial.displacement[place_of(c)];
  few_.accelerate(system.pool(), displacement.data(), mutual.data());
  for (std::size_t c = 0; c < count; ++c) {
    Samples& a = trial.acceleration[place_of(c)];
    for (std::size_t node = 0; node < node_count; ++node) a.at[node] += mutual[c].at[node];
  }
}

Bodies NodeForces::choose(const Bodies& all, const Indices& some) {
  const auto pick = [&](std::vector<double>& to, const double* from) {
    to.resize(from != nullptr ? some.size() : 0);
    for (std::size_t k = 0; k < to.size(); ++k) to[k] = from[some[k]];
  };
  chosen_.dim = all.dim;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(all.dim); ++axis) {
    pick(chosen_.position[axis], all.position[axis]);
  }
  pick(chosen_.mass, all.mass);
  pick(chosen_.softening, all.softening);
  return chosen_.bodies();
}

MovingBodies NodeForces::bodies_at(System& system, const Trial& trial, std::size_t node) {
  MovingBodies bodies = moving_bodies(system.particles());
  std::array<double*, 3> position{}, velocity{};
  for (std::size_t axis = 0; axis < trial.dim; ++axis) {
    bodies.position[axis] = position[axis] = position_[axis].reserve(bodies.count);
  }
  for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
    position[axis][i] = trial.position[axis][i] + trial.displacement[c].at[node];
  });
  if (node_velocities_.empty()) return bodies;
  for (std::size_t axis = 0; axis < trial.dim; ++axis) {
    bodies.velocity[axis] = velocity[axis] = velocity_[axis].reserve(bodies.count);
  }
  for_coordinates(system, trial, [&](std::size_t i, std::size_t axis, std::size_t c) {
    velocity[axis][i] = node_velocities_[c].at[node];
  });
  return bodies;
}

}  // namespace galsim::radau
