#include "integrators/table.h"

#include <algorithm>
#include <cmath>

#include "integrators/block/block.h"
#include "integrators/euler.h"
#include "integrators/fixed_steps.h"
#include "integrators/leapfrog.h"
#include "integrators/radau.h"
#include "text/exact_text.h"
#include "text/names.h"

namespace galsim {
namespace {

template <class Base, class Kind, class... Arguments>
std::unique_ptr<Base> make(Arguments... arguments) {
  return std::make_unique<Kind>(arguments...);
}

struct IntegratorRow {
  Integrator value;
  const char* name;
  std::unique_ptr<TimedStepper> (*make_timed)(double, std::uint64_t, const StepOptions&);
  std::unique_ptr<Stepper> (*make_counting)(const Stepper::State&) = nullptr;  // if it needs a step
};

constexpr IntegratorRow integrators[] = {
    {Integrator::automatic, "auto", nullptr},
    {Integrator::block, "block", make_block_stepper},
    {Integrator::radau, "radau", make_radau},
    {Integrator::leapfrog, "leapfrog", make<TimedStepper, FixedSteps<Leapfrog>>,
     make<Stepper, Leapfrog>},
    {Integrator::euler, "euler", make<TimedStepper, FixedSteps<SymplecticEuler>>,
     make<Stepper, SymplecticEuler>},
};

bool needs_step(Integrator integrator) {
  return row_for(integrators, integrator).make_counting != nullptr;
}

void require_finite_step(double dt) {
  if (!std::isfinite(dt)) throw Error("dt must be finite, not " + std::to_string(dt));
}

}  // namespace

const char* name_of(Integrator integrator) { return row_for(integrators, integrator).name; }

Integrator parse_integrator(const std::string& name) {
  return row_called(integrators, name, "integrator").value;
}

std::string integrator_choices() { return choices_in(integrators); }

std::unique_ptr<Stepper> make_stepper(Integrator integrator, const Stepper::State& state) {
  require_finite_step(state.dt);
  if (integrator == Integrator::automatic) integrator = Integrator::leapfrog;
  if (needs_step(integrator)) return row_for(integrators, integrator).make_counting(state);
  throw Error(std::string("the integrator ") + name_of(integrator) + " only goes to a given time");
}

std::unique_ptr<TimedStepper> make_timed_stepper(Integrator integrator, double time,
                                                 std::uint64_t steps, const StepOptions& options) {
  return row_for(integrators, integrator).make_timed(time, steps, options);
}

bool allows_direct_sum(const SolverOptions& solver) {
  return solver.method == Method::direct ||
         (solver.method == Method::automatic && solver.theta.value_or(0) == 0 && !solver.order);
}

bool is_adaptive(const Stepping& stepping) {
  if (stepping.integrator == Integrator::automatic) return !stepping.dt;
  return !needs_step(stepping.integrator);
}

void require_valid(const Stepping& stepping, const SolverOptions& solver) {
  const std::string integrator = std::string("the integrator ") + name_of(stepping.integrator);
  require_finite_step(stepping.dt.value_or(0));
  if (!std::isfinite(stepping.start_time)) throw Error("the time at the start must be finite");
  if (needs_step(stepping.integrator) && !stepping.dt) {
    throw Error(integrator + " needs a dt; auto, block and radau choose their steps");
  }
  if (is_adaptive(stepping) && stepping.dt == 0.0) throw Error(integrator + " cannot take dt = 0");
  if (stepping.accuracy && stepping.dt && stepping.integrator != Integrator::block) {
    throw Error("a step accuracy is of no use beside a fixed dt");
  }
  const double accuracy = stepping.accuracy.value_or(default_block_accuracy);
  if (!(accuracy >= 1e-3 && accuracy <= 1)) {
    throw Error("the step accuracy must be from 0.001 to 1, not " + exact_text(accuracy));
  }
  if (stepping.integrator == Integrator::radau && !allows_direct_sum(solver)) {
    throw Error(integrator + " needs the method direct, since it takes errors for motion");
  }
  if (std::count(stepping.external.begin(), stepping.external.end(), nullptr) > 0) {
    throw Error("an external field is missing: a checkpoint cannot keep one of the user's own");
  }
}

}  // namespace galsim
