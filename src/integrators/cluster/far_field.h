// The kicks of the shared step: the gravity between objects that are not neighbours, and the
// external forces. A binary that the step does not resolve is kicked as a whole, since its stars'
// different kicks, at random phases, would make its size wander.
#pragma once

#include <memory>

#include "integrators/cluster/objects.h"
#include "integrators/stepper.h"

namespace galsim::cluster {

class FarField {
 public:
  // The options must outlive it.
  explicit FarField(const StepOptions& options) : options_(options) {}

  // All the stars that come within the support must be neighbours. See softened_gravity.h.
  void set_support(double support);
  void particles_moved() { has_gravity_ = false; }

  // Finds the accelerations, with the particles where the objects' stars are.
  void evaluate(System& system, Objects& objects);
  // Moves the particles by their accelerations times `shift`, and finds those there instead.
  void evaluate_further_on(System& system, Objects& objects, double shift);
  // Returns the work of the external forces.
  double kick(System& system, Objects& objects, double dt) const;

  // The sum of G m a^2 for the latest self-gravity.
  double sum_of_squares() const { return sum_of_squares_; }
  // Empty if there are no external forces.
  const std::vector<Vector3>& external() const { return external_; }

 private:
  void take_out_neighbours(System& system, Objects& objects);
  void find_external(System& system);

  const StepOptions& options_;
  double support_ = 0, sum_of_squares_ = 0;
  std::unique_ptr<ForceMethod> method_;
  FieldBuffer buffer_;
  Field gravity_;  // of all the stars, softened; the next step begins with it
  bool has_gravity_ = false;
  std::vector<Vector3> own_, external_;  // by row
  Vector3 net_{};                        // the error that the sum of `own_` shows
};

}  // namespace galsim::cluster
