#include "integrators/system.h"

#include <cmath>

#include "forces/choice.h"

namespace galsim {

System::System(ThreadPool& pool, Particles& particles, ForceMethod& self_gravity, Layout* layout)
    : pool_(pool),
      particles_(particles),
      self_gravity_(&self_gravity),
      for_potentials_(&self_gravity),
      other_forces_(pool),
      layout_(layout != nullptr ? *layout : input_order_) {}

void System::set_self_gravity(ForceMethod& method, ForceMethod& for_potentials) {
  self_gravity_ = &method;
  for_potentials_ = &for_potentials;
  forget_field();
}

void System::kick(double dt, const Field& field) { move(particles_.velocity, rates_of(field), dt); }

void System::drift(double dt) {
  move(particles_.position, rates_of(particles_.velocity), dt);
  forget_field();
  layout_.rebalance();
}

// The implicit midpoint rule, v += a(v + a dt / 2) dt, solved by iteration. It is symmetric in
// time, so a leapfrog with it stays reversible.
void System::kick_by_velocity_forces(double dt) {
  if (!other_forces_.depend_on_velocity()) return;
  constexpr int max_iterations = 100;
  const auto dim = static_cast<std::size_t>(particles_.dim);
  Axes midpoint = particles_.velocity;
  MovingBodies bodies = moving_bodies(particles_);
  bodies.velocity = rates_of(midpoint);
  Forces forces;
  layout_.together([&] {
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      forces = Forces(particles_.dim, particles_.size());
      other_forces_.add_to(forces.field(), bodies, time, OtherForces::Which::of_velocity);
      double change = 0, size = 0;
      for (std::size_t axis = 0; axis < dim; ++axis) {
        for (std::size_t i = 0; i < bodies.count; ++i) {
          const double v = particles_.velocity[axis][i],
                       half = forces.acceleration[axis][i] * dt / 2;
          change += std::abs(v + half - std::exchange(midpoint[axis][i], v + half));
          size += std::abs(v) + std::abs(half);
        }
      }
      if (!std::isfinite(size)) break;
      if (change <= 1e-14 * size) return;
    }
    throw Error("the step is too long for a force that depends on velocity; give a shorter dt");
  });
  kick(dt, forces.field());
}

const Field& System::field() {
  if (!field_) time_as_forces([this] { field_ = compute_field(); });
  return *field_;
}

Field System::compute_field() {
  arrange();
  const Field field = accelerations_.field(particles_.dim, particles_.size());
  self_gravity_->evaluate(particles_.bodies(), field);
  other_forces_.add_to(field, moving_bodies(particles_), time, OtherForces::Which::of_position);
  layout_.note_work(self_gravity_->work());
  return field;
}

void System::forget_field() {
  field_.reset();
  potentials_.reset();
  is_arranged_ = false;
}

// Asking for potentials may change the last bits of the accelerations, so those that come with them
// move no particle.
const std::vector<double>& System::potentials() {
  if (potentials_) return *potentials_;
  arrange();
  Field field = field_of_potentials_ = beside_potentials_.field(particles_.dim, particles_.size());
  std::vector<double> values(particles_.size() + 1);  // never empty, so that it has an address
  field.potential = values.data();
  for_potentials_->evaluate(particles_.bodies(), field);
  // A layout measures its traffic from arrange() to note_work(), so field() must call both.
  is_arranged_ = field_.has_value();
  return potentials_.emplace(std::move(values));
}

void System::arrange() {
  if (is_arranged_) return;
  potentials_.reset();
  layout_.arrange(pool_);
  is_arranged_ = true;
}

void System::move(Axes& values, const Rates& rates, double dt) {
  const bool finite = add_scaled(pool_, values, 0, particles_.size(), rates, dt);
  layout_.together([this, finite] {
    if (!finite) require_finite_motion(particles_, layout_.input_indices());
  });
}

std::uint64_t count_attracting(System& system, const Physics& physics, Ranks& ranks) {
  return physics.G != 0 ? ranks.sum(census_of(system.particles().bodies()).massive) : 0;
}

}  // namespace galsim
