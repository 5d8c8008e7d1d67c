#include "runs/evolution.h"

#include "forces/direct/direct_sum.h"
#include "forces/external/external_term.h"
#include "forces/round_robin.h"
#include "integrators/choice.h"
#include "integrators/table.h"

namespace galsim {
namespace {

// A rank cannot choose by its own share, and radau's sums are too short to spread.
Integrator checked_integrator(const Stepping& stepping, const SolverOptions& solver, Ranks& ranks) {
  require_valid(stepping, solver);
  if (ranks.is_alone() || !is_adaptive(stepping)) return stepping.integrator;
  if (stepping.integrator == Integrator::radau) throw Error("radau runs on one rank only");
  return Integrator::block;
}

SolverOptions among_particles(SolverOptions solver, const Stepping& stepping) {
  if (!stepping.has_self_gravity) solver.physics.G = 0;
  return solver;
}

}  // namespace

Evolution::Evolution(Domain& domain, ParticleReader& input, const SolverOptions& solver,
                     const Stepping& stepping, std::uint64_t steps, bool counts_steps)
    : physics_(among_particles(solver, stepping).physics),
      start_time_(stepping.start_time),
      integrator_(checked_integrator(stepping, solver, domain.ranks())),
      job_(domain, input, among_particles(solver, stepping), /*with_motion=*/true,
           [&](const Bodies& bodies) {
             if (integrator_ == Integrator::automatic) choose(stepping, solver, bodies);
             return integrator_ == Integrator::radau;
           }) {
  System& system = job_.system();
  for (const auto& field : stepping.external) {
    system.add_force(make_external_term(field, solver.physics.G, system.pool()));
    may_vary_in_time_ |= field->description().empty();
  }
  if (counts_steps) {
    stepper_ = make_stepper(integrator_, {stepping.dt.value_or(0), steps});
  } else {
    make_timed(stepping, solver, steps);
  }
  if (is_adaptive(stepping)) stall_watch_.emplace(physics_, integrator_ == Integrator::radau);
  system.time = time();
}

void Evolution::choose(const Stepping& stepping, const SolverOptions& solver,
                       const Bodies& bodies) {
  integrator_ = Integrator::leapfrog;
  if (stepping.dt) return;
  MassCensus census;
  census.add(bodies, 0, solver.physics.softening);
  const IntegratorChoice choice = choose_integrator(census, stepping, solver);
  integrator_ = choice.integrator;
  doubt_ = choice.warning;
}

void Evolution::make_timed(const Stepping& stepping, const SolverOptions& solver,
                           std::uint64_t steps) {
  Processor& processor = job_.processor();
  const int dim = job_.system().particles().dim;
  direct_sum_ = make_direct_sum(processor, dim, physics_);
  StepOptions options{physics_, processor.isa, stepping.accuracy, {}, direct_sum_.get()};
  options.crossover = crossover(dim, solver.accuracy.value_or(default_accuracy));
  if (stepping.dt) options.dt = std::abs(*stepping.dt);
  options.shared = job_.domain().shared_rows();
  if (options.shared != nullptr) {
    shared_direct_sum_ = make_round_robin(processor, dim, job_.ranks(),
                                          make_direct_sum(processor, dim, physics_), /*theta=*/0);
    options.shared_direct_sum = shared_direct_sum_.get();
  }
  std::unique_ptr<TimedStepper> timed =
      make_timed_stepper(integrator_, start_time_, steps, options);
  timed_ = timed.get();
  stepper_ = std::move(timed);
}

// A step's own sum of its drifts may differ from the run's time in the last bit. Forces from then
// must not serve the next step, or a resumed run would differ.
void Evolution::follow_time() {
  System& system = job_.system();
  system.time = time();
  if (may_vary_in_time_) system.forget_field();
}

}  // namespace galsim
