// The bodies and clumps that move through a host as one.
#pragma once

#include "force_term.h"
#include "forces/terms/host.h"

namespace galsim {

struct Satellite {
  Vector3 position, velocity;
  double mass;
  std::optional<double> half_mass_radius;  // of a clump
  std::size_t first, end;                  // its members, in Satellites::rows
};

struct Satellites {
  std::vector<Satellite> list;
  std::vector<std::uint32_t> rows;
};

// The densest clump is a satellite if it has at least 16 masses within its Jacobi radius, and so is
// the densest among the rest, and so on. Each mass that is left is a satellite by itself. The rows
// must rise.
Satellites find_satellites(const MovingBodies& bodies, std::vector<std::uint32_t> rows,
                           const std::vector<Host>& hosts, double G);

}  // namespace galsim
