// The integrators that a user can name.
#pragma once

#include <memory>
#include <string>

#include "forces/choice.h"
#include "integrator.h"
#include "integrators/timed_stepper.h"

namespace galsim {

// One that counts fixed steps. Throws an Error if the step is not finite.
std::unique_ptr<Stepper> make_stepper(Integrator integrator, const Stepper::State& state);
// One that goes to a time.
std::unique_ptr<TimedStepper> make_timed_stepper(Integrator integrator, double time,
                                                 std::uint64_t steps, const StepOptions& options);

// Whether it can choose its steps.
bool is_adaptive(const Stepping& stepping);

// Throws an Error that names what is missing, out of range, or contradicts the solver's options.
void require_valid(const Stepping& stepping, const SolverOptions& solver);

// Whether the options leave the method open, or name the direct sum.
bool allows_direct_sum(const SolverOptions& solver);

// As "a, b or c".
std::string integrator_choices();

}  // namespace galsim
