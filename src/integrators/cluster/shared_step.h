// One step of the whole cluster, of a given length. It is Chin's step of pair_steps.h, with the far
// field for its slow force.
#pragma once

#include "integrators/cluster/far_field.h"
#include "integrators/cluster/grouping.h"
#include "integrators/cluster/near_field.h"

namespace galsim::cluster {

class SharedStep {
 public:
  struct Plan {
    // It may be shorter than the step of the tolerances. The groups and the neighbours are those of
    // that step in any case, or a sliver of a step would take the hardest binaries apart.
    double dt;
    Tolerances tolerances;
    double support;         // of the far field's softening
    double mean_gm, speed;  // of a typical star
    bool has_gradient;      // without it the smooth field is followed to order 2 only
  };
  struct Outcome {
    bool is_taken = false;  // otherwise the particles are as they were
    // The factors on the step at which the neighbours, and the external forces, would suit.
    double for_neighbours = HUGE_VAL, for_external = HUGE_VAL;
    double sum_of_squares = 0;  // of G m a^2 in the far field
    FirstContact contact;
  };

  // The options must outlive it.
  explicit SharedStep(const StepOptions& options)
      : options_(options),
        grouping_(*options.processor),
        far_(options),
        near_(options.processor->pool, objects_) {}

  Outcome try_to_take(System& system, const Plan& plan);

 private:
  Outcome try_once(System& system, const Plan& plan, bool minds_ejections);
  void follow(System& system, const Plan& plan, bool minds_ejections, Outcome& outcome);
  FirstContact first_contact(const Particles& particles);
  bool finds_ejections(const Particles& particles, const Plan& plan,
                       const std::vector<Vector3>& external);
  void drift(System& system, double start);
  void write_velocities(Particles& particles, ThreadPool& pool);

  const StepOptions& options_;
  Grouping grouping_;
  Objects objects_;
  FarField far_;
  NearField near_;
  Axes first_positions_;
  std::vector<Ejection> ejections_;
};

}  // namespace galsim::cluster
