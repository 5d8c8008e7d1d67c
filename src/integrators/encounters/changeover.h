// The changeover function, which splits a pair's force into a near part for an exact integrator
// and a far part for kicks (Chambers 1999, MNRAS 304, 793). The split depends smoothly on the
// distance alone, so the map stays reversible, and a list of close pairs may have too many in it.
#pragma once

#include "forces/smooth_step.h"

namespace galsim {

// The whole force is near up to the inner radius, and far from the outer one on.
struct Changeover {
  // At a distance, which is a number or a vector of them.
  template <class V>
  V far_share(V r) const {
    return smooth_step((r - inner) * (1 / (outer - inner)));
  }

  double inner, outer;
};

}  // namespace galsim
