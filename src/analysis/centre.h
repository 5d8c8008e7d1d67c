// The centre of a system, which distant bodies do not drag away.
#pragma once

#include "data/vector3.h"
#include "domain/domain.h"

namespace galsim {

struct Centre {
  Vector3 position{}, velocity{};
  double total_mass = 0;
  double mean_radius = 0;  // of all the mass; an upper bound
};

// The centre of mass of the bodies within `radius` of it, found by shrinking spheres (Power and
// others 2003, MNRAS 338, 14, section 2.5). Without any mass it is at rest at the origin.
Centre find_centre(Domain& domain, double radius);

}  // namespace galsim
