#include "domain/job.h"

#include "forces/choice.h"

namespace galsim {

Job::Job(Domain& domain, ParticleReader& input, const SolverOptions& given, bool with_motion,
         const std::function<bool(const Bodies&)>& needs_direct_sum)
    : domain_(domain) {
  SolverOptions options = given;
  require_valid(options);
  const std::size_t count = input.contents().count;
  domain.load(input, with_motion);
  if (needs_direct_sum && needs_direct_sum(domain.particles().bodies())) {
    options.method = Method::direct;
  }

  Census census = census_of(domain.particles().bodies());
  census.count = count;
  census.massive = ranks().sum(census.massive);
  if (with_motion) require_potential(options.physics, census);  // for the energy
  method_ = choose_method(options, census);
  processor_ = std::make_unique<Processor>(options.threads > 0 ? options.threads : ranks().cores());
  self_gravity_ =
      make_method(*processor_, options, census, ranks().is_alone() ? nullptr : &ranks());
  system_ = std::make_unique<System>(processor_->pool, domain.particles(), *self_gravity_, &domain);
  system_->time_forces(seconds_in_forces_);
}

}  // namespace galsim
