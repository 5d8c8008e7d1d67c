// What an integrator works on: particles, the forces on them, and the two ways of moving them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "forces/force_method.h"
#include "forces/terms/other_forces.h"
#include "integrators/motion.h"
#include "parallel/ranks.h"
#include "parallel/stopwatch.h"

namespace galsim {

// Where the particles lie in memory. This one leaves them in input order; another shares them out
// among MPI ranks.
class Layout {
 public:
  virtual ~Layout() = default;

  // Before forces are computed. It may reorder or replace the particles.
  virtual void arrange(ThreadPool& /*pool*/) {}
  // After it, with ForceMethod::work().
  virtual void note_work(std::uint64_t /*work*/) {}
  // After the particles have drifted.
  virtual void rebalance() {}
  // Each particle's place in the input, or null if they are in input order.
  virtual const std::uint32_t* input_indices() const { return nullptr; }
  // Runs `action`. If it throws on one rank, this throws on all.
  virtual void together(const std::function<void()>& action) { action(); }
};

class System {
 public:
  // All four must outlive it.
  System(ThreadPool& pool, Particles& particles, ForceMethod& self_gravity,
         Layout* layout = nullptr);
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  Particles& particles() { return particles_; }
  ThreadPool& pool() { return pool_; }
  ForceMethod& self_gravity() { return *self_gravity_; }
  // The potentials may come from a second, more accurate method.
  void set_self_gravity(ForceMethod& method, ForceMethod& for_potentials);
  OtherForces& other_forces() { return other_forces_; }

  // v += a dt, and x += v dt. They throw an Error that names a particle that is no longer finite.
  void kick(double dt) { kick(dt, field()); }
  void kick(double dt, const Field& field);
  void drift(double dt);
  // The kick of the forces that depend on velocity, to second order in dt.
  void kick_by_velocity_forces(double dt);

  // The accelerations from all the forces that do not depend on velocity. They are computed when
  // first asked for, and kept until the next drift.
  const Field& field();
  bool has_field() const { return field_.has_value(); }
  // Call it after changing the positions or masses in any other way than by drift().
  void forget_field();
  // Frees its memory too.
  void release_field() { forget_field(), accelerations_ = {}; }
  // Those of self-gravity, kept likewise. With MPI, particles may change ranks in this call.
  const std::vector<double>& potentials();
  // The accelerations that came with them.
  const Field& field_of_potentials() const { return field_of_potentials_; }
  void release_potentials() { potentials_.reset(), beside_potentials_ = {}; }

  // The time at which the other forces are evaluated. The integrator sets it.
  double time = 0;

  // An integrator that follows the external fields apart from self-gravity adds the work that they
  // do on all ranks' particles, if this has a value.
  std::optional<double> work_of_fields;
  // Any other counts the fields' energy in. This is then the work that the energy cannot show: that
  // of gradual forces, and of fields that change with time.
  double work_beside_energy = 0;
  // The present step's share of that, if its integrator knows it to a higher order than the second.
  std::optional<double> work_of_step;
  // The time for which the forces that act between steps have yet to kick.
  double unkicked_time = 0;
  // Where particles have steps of their own: the kicks that they have taken, on all ranks. A step
  // of order 4 counts as three.
  double particles_kicked = 0;

  double seconds_in_forces = 0;
  // The courses' programs leave it off, since reading the clock would slow their smallest runs.
  bool times_forces = false;
  template <class Compute>
  void time_as_forces(const Compute& compute) {
    times_forces ? timed(seconds_in_forces, compute) : compute();
  }

 private:
  void arrange();
  Field compute_field();
  void move(Axes& values, const Rates& rates, double dt);

  ThreadPool& pool_;
  Particles& particles_;
  ForceMethod *self_gravity_, *for_potentials_;
  OtherForces other_forces_;
  Layout input_order_;
  Layout& layout_;
  bool is_arranged_ = false;
  FieldBuffer accelerations_;
  std::optional<Field> field_;
  std::optional<std::vector<double>> potentials_;
  FieldBuffer beside_potentials_;
  Field field_of_potentials_;
};

// How many particles, on all ranks, attract the others.
std::uint64_t count_attracting(System& system, const Physics& physics, Ranks& ranks);

}  // namespace galsim
