// The two integrators with a fixed step.
#pragma once

#include "integrators/encounters/straight_contacts.h"
#include "integrators/stepper.h"

namespace galsim {

// The symplectic Euler method, of first order (Hairer, Lubich and Wanner 2006, Geometric Numerical
// Integration, theorem VI.3.3).
inline void euler_step(System& system, double dt, double end_time) {
  system.kick_by_velocity_forces(dt);
  system.kick(dt);
  system.drift(dt);
  system.time = end_time;
}

// The leapfrog, or Störmer-Verlet method, of second order (Hairer, Lubich and Wanner 2003, Acta
// Numerica 12, 399, section 1). The closing kick's forces also serve the next opening kick. The two
// are not merged into one, since that would round differently after a restart.
inline void leapfrog_step(System& system, double dt, double end_time) {
  system.kick_by_velocity_forces(dt / 2);
  system.kick(dt / 2);
  system.drift(dt);
  system.time = end_time;
  system.kick(dt / 2);
  system.kick_by_velocity_forces(dt / 2);
}

// Steps by one of those schemes. The time is that of the latest arrival plus a multiple of dt, so
// it gathers no rounding errors.
class FixedSteps final : public Stepper {
 public:
  using Scheme = void (*)(System& system, double dt, double end_time);

  // Until it is aimed at a time, it goes on for ever in the direction of dt.
  FixedSteps(Scheme scheme, double dt, double time = 0, std::uint64_t steps = 0,
             const ContactRule& contacts = {})
      : Stepper(time, steps), scheme_(scheme), dt_(std::abs(dt)), origin_(time), rule_(contacts) {
    aim_at(std::copysign(HUGE_VAL, dt));
  }

  void save(StepperMemory& memory) const override {
    memory.numbers = {{"origin", origin_}, {"whole_steps", whole_steps_}};
  }
  void restore(const StepperMemory& memory, System& /*system*/) override {
    if (memory.numbers.count("origin") == 0) return;
    const double origin = memory.number("origin"), whole_steps = memory.number("whole_steps");
    if (origin + whole_steps * dt_ != time()) return;  // the run goes on with another dt
    origin_ = origin;
    whole_steps_ = whole_steps;
  }

 private:
  // A step that has met a contact is taken again, up to that moment.
  double advance(System& system, double left) override {
    if (rule_.is_empty()) return take_step(system, left);
    Particles& particles = system.particles();
    const Axes position = particles.position, velocity = particles.velocity;
    const double start = system.time, whole = take_step(system, left);
    const auto [halt, fallen] = find_straight_contacts(system.pool(), position, particles, rule_);
    const Axes end = fallen.empty() ? Axes() : particles.position;
    if (halt.contact) {
      particles.position = position, particles.velocity = velocity;
      system.forget_field();
      system.time = start;
      whole_steps_ = 0, origin_ = start + halt.fraction * whole;
      scheme_(system, halt.fraction * whole, origin_);
    }
    std::vector<Contact> contacts;
    // The latest come first, so that a tracer is left where it first touched a mass.
    for (auto fall = fallen.rbegin(); fall != fallen.rend(); ++fall) {
      if (!fall->contact || fall->fraction > halt.fraction) continue;
      Contact& contact = contacts.emplace_back(*fall->contact);
      contact.time_since = (halt.fraction - fall->fraction) * whole;
      const std::size_t i = particles.mass[contact.first] == 0 ? contact.first : contact.second;
      const Vector3 from = vector_at(position, i);
      set_vector(particles.position, i,
                 plus(from, fall->fraction, difference(vector_at(end, i), from)));
    }
    if (halt.contact) contacts.push_back(*halt.contact);
    report(std::move(contacts));
    return halt.fraction * whole;
  }

  double take_step(System& system, double left) {
    const double taken = fixed_step(dt_, left);
    whole_steps_ = taken == left ? 0 : whole_steps_ + std::copysign(1, left);
    if (taken == left) origin_ = aim();
    // What is left of a whole number of steps differs from one step only by rounding.
    const bool is_whole = std::abs(std::abs(taken) - dt_) <= 1e-9 * dt_;
    scheme_(system, is_whole ? std::copysign(dt_, left) : taken, time_after(taken));
    return taken;
  }

  double time_after(double /*taken*/) override { return origin_ + whole_steps_ * dt_; }

  Scheme scheme_;
  double dt_, origin_;
  double whole_steps_ = 0;  // since the origin; negative ones go backwards
  ContactRule rule_;
};

}  // namespace galsim
