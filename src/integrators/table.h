// The integrators that a user can name, and what each can do. No code outside this table and an
// integrator's own files names one.
#pragma once

#include <memory>
#include <string>

#include "forces/choice.h"
#include "integrators/stepper.h"

namespace galsim {

// The jobs for which an integrator is taken by default.
enum class Role {
  none,
  fixed_step,
  uppsala_course,
  few_bodies,
  many_bodies,
  dominant_mass,
  star_cluster
};

struct IntegratorRow {
  enum Ability : unsigned {
    chooses_steps = 1,
    has_individual_steps = 2,  // a dt is then only the longest step
    needs_direct_sum = 4,
    runs_on_ranks = 8,
    takes_velocity_forces = 16,  // at its own order
    takes_coupling_forces = 32,
    // It takes a StepPrecision, and tallies System::work_of_fields.
    is_controlled_by_energy = 64,
    finds_contacts = 128,
    takes_steps_in_batches = 256,  // unless it is asked to synchronise sooner
    needs_newtons_law = 512,       // with or without a softening
    // It takes unsoftened stars only. Its energy is judged by the cluster's own, for each crossing
    // time, and its log has the core radius and the number of hard binaries.
    follows_binaries = 1024,
  };

  bool has(Ability ability) const { return (abilities & ability) != 0; }

  Integrator value;
  const char* name;
  std::unique_ptr<Stepper> (*make)(double time, std::uint64_t steps, const StepOptions& options);
  unsigned abilities;
  Role role = Role::none;
  double default_accuracy = 0;                 // if it chooses its steps
  double energy_error = default_energy_error;  // its default
};

const IntegratorRow& row_of(Integrator integrator);
Integrator default_for(Role role);

// Whether the integrator chooses its steps, or `auto` will take one that does.
bool is_adaptive(const Stepping& stepping);
// Whether the integrator, which must not be `auto`, the forces and the events can be spread over
// MPI ranks.
bool can_run_on_ranks(const Stepping& stepping);

// Throws an Error that names what is missing, out of range, or contradicts the solver's options.
void require_valid(const Stepping& stepping, const SolverOptions& solver);

bool takes_within_steps(Integrator integrator, const ForceTerm& force);
// Whether it can take all these forces, if gradual ones may be left to kicks between its steps.
bool can_take(Integrator integrator, const ForceTerms& forces);

// Whether it can take this law.
bool can_take(Integrator integrator, Law law);

// The bound that was given, or else the integrator's own.
double energy_error_of(const Stepping& stepping);

// Whether the options leave the method open, or name the direct sum.
bool allows_direct_sum(const SolverOptions& solver);

// For help texts: the names as "a, b or c", and the default step accuracies as "a 0.1, b 0.2".
std::string integrator_choices();
std::string default_step_accuracies();

}  // namespace galsim
