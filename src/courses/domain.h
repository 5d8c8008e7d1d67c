// A fixed square, beyond which particles are lost.
#pragma once

#include <cstddef>

#include "forces/classic.h"
#include "particles.h"

namespace galsim {

// The edge is still inside.
inline bool is_inside(const Particles& particles, std::size_t i, ClassicOptions::Span domain) {
  const double x = particles.position[0][i], y = particles.position[1][i];
  return x >= domain.low && x <= domain.high && y >= domain.low && y <= domain.high;
}

inline void copy_motion(const Particles& from, std::size_t i, Particles& to, std::size_t j) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    to.position[axis][j] = from.position[axis][i];
    to.velocity[axis][j] = from.velocity[axis][i];
  }
}

// Keeps the 2D particles for which keep(i) holds, in their order.
template <class Keep>
void keep_if(Particles& particles, const Keep& keep) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (!keep(i) || kept++ == i) continue;
    copy_motion(particles, i, particles, kept - 1);
    particles.mass[kept - 1] = particles.mass[i];
    if (!particles.id.empty()) particles.id[kept - 1] = particles.id[i];
  }
  for (std::size_t axis = 0; axis < 2; ++axis) {
    particles.position[axis].resize(kept);
    particles.velocity[axis].resize(kept);
  }
  particles.mass.resize(kept);
  if (!particles.id.empty()) particles.id.resize(kept);
}

}  // namespace galsim
