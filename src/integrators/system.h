// What an integrator works on: particles, the forces on them, and the two ways of moving them.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "forces/force_method.h"
#include "parallel/stopwatch.h"

namespace galsim {

// Where the particles lie in memory. This one leaves them in input order; others sort them, or
// share them out among ranks.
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

// Throws an Error that names the first particle that is not finite by its place in the input.
void require_finite_motion(const Particles& particles, const std::uint32_t* input_indices);

class System {
 public:
  using Axes = std::array<std::vector<double>, 3>;
  using Rates = std::array<const double*, 3>;

  // All four must outlive it.
  System(ThreadPool& pool, Particles& particles, ForceMethod& self_gravity,
         Layout* layout = nullptr);
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  void add_force(std::unique_ptr<ForceTerm> term);

  // v += a dt, and x += v dt. They throw an Error that names a particle that is no longer finite.
  void kick(double dt) { kick(dt, field()); }
  void drift(double dt);
  // With other accelerations than the present ones.
  void kick(double dt, const Field& field);

  // The accelerations from all forces at the present positions, computed when first asked for.
  const Field& field();
  bool has_field() const { return field_.has_value(); }
  // Call it after changing the positions or masses in any other way than by drift().
  void forget_field();
  // Frees its memory too.
  void release_field() { forget_field(), accelerations_ = {}; }
  // Of these particles, in all forces. It costs a force evaluation, and changes nothing.
  double potential_energy();

  // For an integrator that moves only some particles, or tries out positions.
  ForceMethod& self_gravity() { return self_gravity_; }
  bool has_other_forces() const { return !terms_.empty(); }
  void add_other_forces(const Bodies& bodies, double at, const Field& field);
  // Adds factor * from to the rows [first, end). False if a result is not finite.
  bool add_scaled(Axes& to, std::size_t first, std::size_t end, const Rates& from, double factor);

  // What the other forces are evaluated at. It moves on with drift().
  double time = 0;

  Particles& particles() { return particles_; }
  ThreadPool& pool() { return pool_; }

  // From now on, adds the time that field() takes to `seconds`.
  void time_forces(double& seconds) { force_seconds_ = &seconds; }
  template <class Compute>
  void time_as_forces(const Compute& compute) {
    force_seconds_ != nullptr ? timed(*force_seconds_, compute) : compute();
  }

 private:
  void arrange();
  Field compute_field();
  void add_scaled(Axes& to, const Rates& from, double factor);

  ThreadPool& pool_;
  Particles& particles_;
  ForceMethod& self_gravity_;
  std::vector<std::unique_ptr<ForceTerm>> terms_;
  Layout input_order_;
  Layout& layout_;
  bool is_arranged_ = false;
  FieldBuffer accelerations_;
  std::optional<Field> field_;
  double* force_seconds_ = nullptr;
};

}  // namespace galsim
