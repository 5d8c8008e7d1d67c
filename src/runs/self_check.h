// What a simulation finds out about its own forces, its own step and its energy. It only looks.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "analysis/force_check.h"
#include "analysis/step_watch.h"
#include "run_settings.h"

namespace galsim {

// Every rank makes the same calls. Each check adds what the user should know to `warnings`.
class SelfCheck {
 public:
  // `solver` is that of the self-gravity.
  SelfCheck(Domain& domain, const Stepping& stepping, const SolverOptions& solver,
            std::vector<std::string>& warnings);

  // Spaces the checks of the forces to suit a run that starts or resumes.
  void plan_for(const Checkpoint& run);
  void particles_changed();

  // At each step at which the particles are of one time.
  void observe(std::uint64_t step, bool is_last, bool has_snapshot);
  // For a run that acts on a miss, and so checks when it chooses. Returns what missed the accuracy.
  // `field` is that of self-gravity, and is computed if it is null.
  std::optional<std::string> check_forces(const Field* field, double accuracy);
  void check_energy(const Drift& drift);

  std::optional<ForceErrors> force_errors() const { return forces_.errors(); }
  double seconds() const { return seconds_; }

 private:
  void measure_forces(std::size_t samples);

  Domain& domain_;
  SolverOptions solver_;
  std::vector<std::string>& warnings_;
  bool is_fixed_;  // the step
  std::uint64_t check_every_ = 1;
  std::size_t sample_size_ = 0;
  bool has_observed_ = false, has_missed_accuracy_ = false;
  double worrying_drift_;
  ForceCheck forces_;
  StepWatch steps_;
  double seconds_ = 0;
};

}  // namespace galsim
