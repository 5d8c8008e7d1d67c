#include "domain/domain.h"

namespace galsim {

void Domain::load(ParticleReader& input, bool with_motion) {
  particles_ = input.take_all();
  if (!with_motion) drop_motion(particles_);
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
