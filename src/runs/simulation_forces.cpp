// The fields and forces beside self-gravity: handing them to the integrator, the kicks of those
// that it cannot take, and the work that they do.
#include "integrators/table.h"
#include "runs/simulation_state.h"

namespace galsim {

void Simulation::State::set_fields_and_forces() {
  RunSettings& settings = status.settings;
  settings.external = with_orbits_set(settings.external, settings.solver.physics.G);
  for (auto& force : settings.forces) {
    if (auto among_fields = force->among(settings.external)) force = std::move(among_fields);
  }
}

void Simulation::State::start_other_forces(const StepperMemory& memory) {
  const RunSettings& settings = status.settings;
  ForceTerms within_steps;
  between_steps.clear();
  for (const auto& force : settings.forces)
    (takes_within_steps(settings.integrator, *force) ? within_steps : between_steps)
        .push_back(force);
  System& system = domain.system();
  system.other_forces().set(settings.external, within_steps, settings.solver.physics.G);
  if (control && (system.other_forces().do_work() || !between_steps.empty()))
    system.work_of_fields = 0;
  system.work_beside_energy = memory.number_or("work_beside_energy", 0);
  system.unkicked_time = memory.number_or("unkicked_time", 0);
}

void Simulation::State::save_other_forces(StepperMemory& memory) {
  const System& system = domain.system();
  if (system.work_beside_energy != 0)
    memory.numbers["work_beside_energy"] = system.work_beside_energy;
  if (system.unkicked_time != 0) memory.numbers["unkicked_time"] = system.unkicked_time;
}

Simulation::State::StepStart Simulation::State::before_step() {
  System& system = domain.system();
  const double time = stepper->time();
  system.work_of_step.reset();
  if (control || !system.other_forces().do_work()) return {time, 0};
  return {time, system.other_forces().power(moving_bodies(system.particles()), time)};
}

// Unless the integrator knows better, the fields' work is their change at the middle of the step.
void Simulation::State::after_step(const StepStart& start) {
  System& system = domain.system();
  const OtherForces& forces = system.other_forces();
  const double end = stepper->time(), dt = end - start.time;
  if (!between_steps.empty() && stepper->is_synchronised()) {
    system.unkicked_time += dt;
    // One more step like this one would make the wait too long.
    if (stepper->has_arrived() || std::abs(system.unkicked_time + dt) > time_between_kicks())
      kick_between_steps();
  }
  if (control || !forces.do_work()) return;
  std::optional<double> work = system.work_of_step;
  if (!work) {
    const Particles& particles = system.particles();
    Axes middle = particles.position;
    add_scaled(system.pool(), middle, 0, particles.size(), rates_of(particles.velocity), -dt / 2);
    MovingBodies bodies = moving_bodies(particles);
    work = (start.power + forces.power(bodies, end)) / 2 * dt;
    bodies.position = rates_of(middle);
    *work += forces.change_of_energy(bodies, start.time, end);
  }
  domain.ranks().sum(&*work, 1);
  system.work_beside_energy += *work;
}

double Simulation::State::time_between_kicks() {
  double shortest = HUGE_VAL;
  for (const auto& force : between_steps)
    shortest =
        std::min(shortest, force->time_between_kicks(moving_bodies(particles()), stepper->time(),
                                                     status.settings.solver.physics.G));
  return shortest;
}

// Each kick makes up for the time since the last. It is late by half of that time, but apart from
// the first and the last, each is also in the middle of two such spans, which gives order 2.
void Simulation::State::kick_between_steps() {
  System& system = domain.system();
  const MovingBodies bodies = moving_bodies(particles());
  const double dt = std::exchange(system.unkicked_time, 0);
  Forces forces(bodies.dim, bodies.count);
  for (const auto& force : between_steps)
    force->add_accelerations(bodies, system.time, status.settings.solver.physics.G, forces.field());
  double work = 0;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(bodies.dim); ++axis) {
    for (std::size_t i = 0; i < bodies.count; ++i) {
      const double gain = forces.acceleration[axis][i] * dt;
      work += bodies.mass[i] * gain * (bodies.velocity[axis][i] + gain / 2);
    }
  }
  system.kick(dt, forces.field());
  if (system.work_of_fields) *system.work_of_fields += work;
}

}  // namespace galsim
