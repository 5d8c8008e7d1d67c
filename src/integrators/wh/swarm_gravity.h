// The far part of the small bodies' gravity: on each other by the fast methods, and on the star and
// the planets by a direct sum. This is the particle-particle particle-tree split of Oshino, Funato
// and Makino 2011, PASJ 63, 881.
//
// A fast method is given the spline law with the changeover radius for its support, so no close
// pair spoils its digits. The few pairs within that radius are then corrected one by one.
#pragma once

#include <memory>

#include "integrators/encounters/close_pairs.h"
#include "integrators/wh/swarm_plan.h"

namespace galsim::wh {

class SwarmGravity {
 public:
  // The three must outlive it.
  SwarmGravity(const StepOptions& options, const MassSplit& split, const SwarmPlan& plan)
      : options_(options), split_(split), plan_(plan) {}

  void plan_changed() { method_.reset(), has_field_ = false; }
  void particles_moved() { has_field_ = false; }

  // A whole kick is these two. `pairs` must have all the small bodies within the changeover radius.
  void kick(System& system, double dt);
  void correct_pairs(Particles& particles, const std::vector<RowPair>& pairs, double dt) const;

 private:
  void make_method_for(const Particles& particles);
  void compute_field(System& system);

  const StepOptions& options_;
  const MassSplit& split_;
  const SwarmPlan& plan_;
  std::vector<double> small_masses_;  // 0 for the star and the planets
  bool keeps_own_law_ = false;        // since the particles' own softening is large
  std::unique_ptr<ForceMethod> method_;
  FieldBuffer buffer_;
  Field field_;
  bool has_field_ = false;
};

}  // namespace galsim::wh
