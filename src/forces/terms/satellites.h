// The bodies and clumps that move through a host as one.
#pragma once

#include "force_term.h"
#include "forces/terms/host.h"

namespace galsim {

struct Satellite {
  Vector3 position, velocity;
  double mass, half_mass_radius;
  std::size_t first, end;  // its members, in Satellites::rows
};

struct Satellites {
  std::vector<Satellite> list;
  std::vector<std::uint32_t> rows;
};

// Fewer masses than this are never taken as one satellite.
constexpr std::size_t least_in_satellite = 16;

// The radius out to which these bodies are a part of the host, or 0. They are that if they fill a
// sphere around its centre, and add a hundredth or more to its mass there.
double reach_around_centre(const MovingBodies& bodies, const std::vector<std::uint32_t>& rows,
                           const Host& host, double G);

// Bodies that are a part of a host are left out. The densest clump of the others is a satellite if
// it has enough masses within its Jacobi radius, and so is the densest among the rest, and so on.
// Each mass that is left is a satellite by itself. The rows must rise.
Satellites find_satellites(const MovingBodies& bodies, std::vector<std::uint32_t> rows,
                           const std::vector<Host>& hosts, double G);

}  // namespace galsim
