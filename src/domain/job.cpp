#include "domain/job.h"

#include "forces/choice.h"
#include "forces/dynamic_range.h"
#include "forces/no_gravity.h"

namespace galsim {

Job::Job(Domain& domain, ParticleReader& input, const SolverOptions& given, bool with_motion,
         const std::function<bool(const Bodies&)>& needs_direct_sum)
    : domain_(domain), softening_(given.physics.softening) {
  SolverOptions options = given;
  require_valid(options);
  const std::size_t count = input.contents().count;
  domain.load(input, with_motion);
  require_resolved();
  if (needs_direct_sum && needs_direct_sum(domain.particles().bodies())) {
    options.method = Method::direct;
  }

  Census census = census_of(domain.particles().bodies());
  census.count = count;
  census.massive = ranks().sum(census.massive);
  if (with_motion) require_potential(options.physics, census);  // for the energy
  method_ = choose_method(options, census);
  processor_ = std::make_unique<Processor>(options.threads > 0 ? options.threads : ranks().cores());
  self_gravity_ = options.physics.G == 0 ? std::make_unique<NoGravity>()
                                         : make_method(*processor_, options, census,
                                                       ranks().is_alone() ? nullptr : &ranks());
  system_ = std::make_unique<System>(processor_->pool, domain.particles(), *self_gravity_, &domain);
  system_->time_forces(seconds_in_forces_);
}

void Job::require_resolved() {
  const Bodies own = domain_.particles().bodies();
  Farthest farthest = farthest_of(own);
  const std::uint32_t* const indices = domain_.input_indices();
  if (indices != nullptr && own.count > 0) farthest.index = indices[farthest.index];
  farthest = ranks().reduce(farthest, [](Farthest& whole, const Farthest& part) {
    if (std::abs(part.coordinate) > std::abs(whole.coordinate)) whole = part;
  });
  if (ranks().any(has_unresolved_pair({own}, softening_, farthest.coordinate))) {
    throw Error(out_of_range("particle", farthest));
  }
}

}  // namespace galsim
