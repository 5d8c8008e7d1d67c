// The kernels lose the force between particles closer than 1e-31 of the system's extent. One stray
// particle, such as a placeholder at the largest float, would so wipe out the forces among the
// rest.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <string>

#include "particles.h"

namespace galsim {

// The coordinate of the greatest size.
struct Farthest {
  std::size_t index = 0, axis = 0;
  double coordinate = 0;
};
Farthest farthest_of(const Points& points);

// Whether two of the points are too close to be told apart in a system that reaches as far as
// `farthest`, and are not softened enough for that to be harmless.
bool has_unresolved_pair(std::initializer_list<Points> sets, double softening, double farthest);

// The message for that case. `owner` is "particle" or "point".
std::string out_of_range(const std::string& owner, const Farthest& farthest);

// Throws an Error with that message if the particles have such a pair.
Farthest require_resolved(const Points& particles, double softening);
#ifndef GALSIM_UPPSALA_ONLY
// The same for the sources of a field together with the points at which it is wanted.
void require_resolved(const Points& sources, const Farthest& farthest_source, const Points& points,
                      double softening);
#endif

}  // namespace galsim
