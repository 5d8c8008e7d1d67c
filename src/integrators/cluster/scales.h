// The size of a cluster, and the speed, the time and the energy that go with it. They are those of
// a Plummer sphere with its mass and its median radius, which neither binaries nor escapers
// disturb.
#pragma once

#include <cmath>

#include "particles.h"

namespace galsim::cluster {

struct Scales {
  double speed() const { return std::sqrt(0.385 * gm / radius); }
  double crossing_time() const { return 2.6 * radius / speed(); }
  double energy() const { return gm * speed() * speed() / 2; }  // times G

  double gm, mean_gm, radius;
};

// It looks at a few hundred of the stars that have a mass.
Scales scales_of(const Bodies& stars, double G);

}  // namespace galsim::cluster
