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

// With more particles than this, `auto` never takes radau.
constexpr std::size_t max_for_radau = 20'000;

// Never Integrator::automatic.
Integrator choose_integrator(const Stepping& stepping, const SolverOptions& solver,
                             const Bodies& bodies);

// What to tell a user whose `auto` became block steps, of all ranks' particles; mostly nothing.
std::string doubt_of_block_steps(std::size_t count, std::size_t massive);

// As "a, b or c".
std::string integrator_choices();

}  // namespace galsim
