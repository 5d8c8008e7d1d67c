// The accelerations at all the nodes of a Gauss-Radau step.
#pragma once

#include <cstdint>
#include <vector>

#include "forces/direct/few_bodies.h"
#include "integrators/radau/radau_kernel.h"
#include "integrators/system.h"

namespace galsim::radau {

using Indices = std::vector<std::uint32_t>;

// The bodies whose iteration has not converged, so that their accelerations must be computed again.
// The fastest bodies set the step, so the prediction is usually good enough for all the rest.
struct Unsettled {
  // A close pair's force loses digits to the rounding of its positions, and of the general sum. So
  // the fastest bodies attract each other through the few-body sum.
  static constexpr std::size_t max_fastest = 16;
  Indices fastest, others;
};

class NodeForces {
 public:
  NodeForces(const Physics& physics, Isa isa) : physics_(physics), few_(physics, isa) {}

  // Call it before each step.
  void start_from(const Particles& particles) { has_few_ = few_.start_from(particles.bodies()); }

  // Whether the few-body sum serves all the bodies. If not, System::self_gravity() does.
  bool has_few() const { return has_few_; }

  // Sets the trial's accelerations from its displacements.
  void evaluate(System& system, const Trial& trial);
  // The same for some of the bodies, unless has_few().
  void update(System& system, const Trial& trial, const Unsettled& unsettled);

  // Whether no force can have a jump or a kink.
  bool are_smooth(System& system) const;
  // Sets the first sample of `acceleration` to that at the end of the step. It spoils the others,
  // and the trial's displacements.
  void evaluate_end(System& system, const Trial& trial, Samples* acceleration);

  // A solved trial's share of System::work_beside_energy, by Radau's quadrature.
  double work(System& system, const Trial& trial);

 private:
  void evaluate_node(System& system, const Trial& trial, std::size_t node, double time);
  void update_some(System& system, const Trial& trial, const Indices& some, const double* masses);
  void update_fastest(System& system, const Trial& trial, const Indices& fastest);
  Bodies choose(const Bodies& all, const Indices& some);
  void add_other_forces(System& system, const MovingBodies& all, double time, const Indices& some,
                        const Field& field);
  void integrate_velocities(System& system, const Trial& trial);
  MovingBodies bodies_at(System& system, const Trial& trial, std::size_t node);

  Physics physics_;
  FewBodies few_;
  bool has_few_ = false;
  Particles chosen_;
  std::vector<double> other_masses_;
  std::array<Buffer<double>, 3> position_, velocity_;  // at one node
  std::vector<Samples> node_velocities_;               // empty unless a force depends on them
  FieldBuffer field_, other_field_;
};

}  // namespace galsim::radau
