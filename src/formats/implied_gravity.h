// The value of G that the motions in a file imply.
#pragma once

#include <optional>
#include <vector>

#include "particle_files.h"

namespace galsim {

// A body's orbit around the heavier one that pulls it most. With their summed mass M, a bound orbit
// has v^2 r / M below 2 G. A circular one has G itself, and all of it from the tangential speed.
struct Orbit {
  double G, tangential_G;
};

struct ImpliedGravity {
  std::size_t count;
  double mass;  // the total

  // Of the densest quarter of the mass. For a system in equilibrium, v^2 r / M is then within a
  // factor of two or so of G, whatever else passes by.
  double radius, speed, G;

  // Empty unless a few bodies hold half the mass.
  std::vector<Orbit> orbits;
};

// From a sample. Nothing if there are no two particles or no mass, or if they cannot be read.
std::optional<ImpliedGravity> implied_gravity(ParticleReader& input);

}  // namespace galsim
