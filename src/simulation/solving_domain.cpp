#include "simulation/solving_domain.h"

namespace galsim {

void SolvingDomain::start_solver(const SolverOptions& options, const Contents& whole,
                                 bool with_motion, Partners* partners) {
  require_valid(options);
  if (with_motion) require_potential(options.physics);  // for the energy
  solver_.reset();
  processor_ = std::make_unique<Processor>(thread_count(options));
  solver_ = make_method(*processor_, options, whole.dim, whole.count, partners);
  method_ = choose_method(options, whole.dim, whole.count);
}

void SolvingDomain::solve(bool with_potentials) {
  const Bodies bodies = particles().bodies();
  field_ = accelerations_.field(bodies.dim, bodies.count);
  if (with_potentials) field_.potential = potentials_.reserve(bodies.count);
  solver_->evaluate(bodies, field_);
}

}  // namespace galsim
