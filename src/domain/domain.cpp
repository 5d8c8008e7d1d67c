#include "domain/domain.h"

#include <algorithm>

#include "forces/choice.h"
#include "forces/direct/direct_sum.h"
#include "forces/dynamic_range.h"
#include "forces/heavy_and_light.h"
#include "forces/no_gravity.h"

namespace galsim {

void Domain::load(ParticleReader& input, bool with_motion) {
  particles_ = input.take_all();
  if (!with_motion) drop_motion(particles_);
}

std::size_t Domain::index_of(std::size_t row) const {
  return input_indices() != nullptr ? input_indices()[row] : row;
}

std::optional<std::size_t> Domain::row_of(std::size_t index) {
  if (ranks().is_alone()) return index;
  const std::uint32_t *const first = input_indices(), *const end = first + particles().size();
  const std::uint32_t* const found = std::lower_bound(first, end, index);
  if (found == end || *found != index) return std::nullopt;
  return found - first;
}

void Domain::number_particles() {
  Particles& own = particles();
  for (std::size_t row = own.id.size(); row < own.size(); ++row) {
    own.id.push_back(static_cast<std::int64_t>(index_of(row)) + 1);
  }
}

void Domain::start_solver(const SolverOptions& options,
                          const std::optional<SolverOptions>& for_potentials,
                          bool has_dominant_mass) {
  require_valid(options);
  require_resolved(options.physics.softening);
  Census census = census_of(particles().bodies());
  census.count = count();
  census.massive = ranks().sum(census.massive);
  if (!processor_) {
    processor_ =
        std::make_unique<Processor>(options.threads > 0 ? options.threads : ranks().cores());
  }
  Ranks* const others = ranks().is_alone() ? nullptr : &ranks();
  self_gravity_ = options.physics.G == 0 ? std::make_unique<NoGravity>()
                                         : make_method(*processor_, options, census, others);
  for_potentials_ =
      for_potentials ? make_method(*processor_, *for_potentials, census, others) : nullptr;
  method_ = choose_method(options, census);
  if (has_dominant_mass && method_ != Method::direct) {
    self_gravity_ = make_heavy_and_light(make_direct_sum(*processor_, census.dim, options.physics),
                                         std::move(self_gravity_));
  }
  if (!system_)
    system_ = std::make_unique<System>(processor_->pool, particles(), *self_gravity_, this);
  system_->set_self_gravity(*self_gravity_, for_potentials_ ? *for_potentials_ : *self_gravity_);
  system_->times_forces = true;
}

void Domain::stop_solver() {
  system_.reset();
  self_gravity_.reset();
  for_potentials_.reset();
  processor_.reset();
}

void Domain::require_resolved(double softening) {
  const Bodies own = particles().bodies();
  Farthest farthest = farthest_of(own);
  if (own.count > 0) farthest.index = index_of(farthest.index);
  farthest = ranks().reduce(farthest, [](Farthest& whole, const Farthest& part) {
    if (std::abs(part.coordinate) > std::abs(whole.coordinate)) whole = part;
  });
  if (ranks().any(has_unresolved_pair({own}, softening, farthest.coordinate))) {
    throw Error(out_of_range("particle", farthest));
  }
}

void drop_motion(Particles& particles) {
  Particles kept;
  kept.dim = particles.dim;
  kept.position = std::move(particles.position);
  kept.mass = std::move(particles.mass);
  kept.softening = std::move(particles.softening);
  particles = std::move(kept);
}

}  // namespace galsim
