#include "forces/direct/few_bodies.h"

#include <algorithm>
#include <cmath>

#include "forces/units.h"

namespace galsim {

bool FewBodies::start_from(const Bodies& bodies) {
  if (bodies.softening != nullptr) return false;
  dim_ = static_cast<std::size_t>(bodies.dim);
  list_.source_count = 0;
  tracers_.clear();
  MassSurvey masses;
  double extent = 0;
  for (std::uint32_t i = 0; i < bodies.count; ++i) {
    for (std::size_t axis = 0; axis < dim_; ++axis) {
      extent = std::max(extent, std::abs(bodies.position[axis][i]));
    }
    const double mass = std::abs(bodies.mass[i]);
    if (mass == 0) {
      tracers_.push_back(i);
      continue;
    }
    if (list_.source_count == max_few_sources) return false;
    list_.source[list_.source_count++] = i;
    masses.include({mass, mass, bodies.mass[i] < 0, mass});
  }

  const Units units = Units::spanning(extent, masses, physics_);
  const double per_length = 1 / units.length, per_mass = 1 / units.mass;
  start_.resize(bodies.count * dim_);
  for (std::size_t i = 0; i < bodies.count; ++i) {
    for (std::size_t axis = 0; axis < dim_; ++axis) {
      start_[i * dim_ + axis] = bodies.position[axis][i] * per_length;
    }
  }
  for (std::size_t k = 0; k < list_.source_count; ++k) {
    list_.mass[k] = bodies.mass[list_.source[k]] * per_mass;
  }
  list_.law = physics_.law;
  list_.softening = physics_.softening * per_length;
  list_.per_length = per_length;
  list_.acceleration_unit = units.acceleration(physics_);
  list_.start = start_.data();
  return true;
}

template <std::size_t D>
void FewBodies::accelerate_in(ThreadPool& pool, const Samples* displacement,
                              Samples* acceleration) const {
  constexpr std::size_t batch_size = 128;
  with_isa(isa_, [&](auto isa) { few_pairs<isa, D>(list_, displacement, acceleration); });
  if (tracers_.empty()) return;
  pool.for_ranges(tracers_.size(), batch_size, [&](std::size_t begin, std::size_t end) {
    with_isa(isa_, [&](auto isa) {
      few_tracers<isa, D>(list_, &tracers_[begin], end - begin, displacement, acceleration);
    });
  });
}

void FewBodies::accelerate(ThreadPool& pool, const Samples* displacement,
                           Samples* acceleration) const {
  if (dim_ == 2) return accelerate_in<2>(pool, displacement, acceleration);
  accelerate_in<3>(pool, displacement, acceleration);
}

}  // namespace galsim
