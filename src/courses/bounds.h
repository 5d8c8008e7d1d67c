// A fixed square, beyond which particles are lost.
#pragma once

#include <cstddef>

#include "data/rows.h"

namespace galsim {

struct Span {
  double low, high;
};

// The edge is still inside.
inline bool is_inside(const Particles& particles, std::size_t i, Span domain) {
  const double x = particles.position[0][i], y = particles.position[1][i];
  return x >= domain.low && x <= domain.high && y >= domain.low && y <= domain.high;
}

inline void copy_motion(const Particles& from, std::size_t i, Particles& to, std::size_t j) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    to.position[axis][j] = from.position[axis][i];
    to.velocity[axis][j] = from.velocity[axis][i];
  }
}

// Keeps the particles for which keep(i) holds, in their order. It is asked once about each.
template <class Keep>
void keep_if(Particles& particles, const Keep& keep) {
  Rows lost;
  for (std::uint32_t i = 0; i < particles.size(); ++i) {
    if (!keep(i)) lost.push_back(i);
  }
  if (!lost.empty()) erase_rows(particles, lost);
}

}  // namespace galsim
