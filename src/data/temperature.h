// The kT of a star cluster, which is the measure of its binaries' binding energies (Heggie 1975,
// MNRAS 173, 729).
#pragma once

#include "data/vector3.h"
#include "particles.h"

namespace galsim {

// The bodies' mean kinetic energy about their centre of mass is kT / 2 for each dimension. There
// must be some bodies, and their masses must be positive.
inline double thermal_energy(const Particles& bodies) {
  // Velocities count from the first body's, so that a fast cluster loses no digits.
  const Vector3 frame = vector_at(bodies.velocity, 0);
  const auto velocity = [&](std::size_t i) {
    return difference(vector_at(bodies.velocity, i), frame);
  };
  Vector3 momentum{};
  double mass = 0, twice_kinetic = 0;
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    mass += bodies.mass[i];
    momentum = plus(momentum, bodies.mass[i], velocity(i));
  }
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    const Vector3 own = plus(velocity(i), -1 / mass, momentum);
    twice_kinetic += bodies.mass[i] * dot(own, own);
  }
  return twice_kinetic / (bodies.dim * static_cast<double>(bodies.size()));
}

}  // namespace galsim
