// One step of many small bodies in the field of a star and its planets, with a body in each lane.
//
// Kepler drifts around the star lie between three kicks that have the weights of Simpson's rule
// (SBAB2 of Laskar and Robutel 2001, Celest. Mech. 80, 39). That cancels the term of the error
// which a corrector would, and leaves true coordinates after every step.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "data/vector3.h"
#include "simd/isa.h"

namespace galsim::wh {

struct PlanetInStep {
  Vector3 position[3];  // from the star: at the start, in the middle and at the end
  Vector3 velocity;     // likewise, in the middle
  double gm, softening2;
  double reach;  // a body that comes within this is `near`
};

struct SmallBodyStep {
  double dt;
  Vector3 star_position[2], star_velocity[2];  // at the start and at the end
  Vector3 star_kick[3];                        // the change of its velocity at each kick
  double star_gm, star_softening2, star_reach;
  std::vector<PlanetInStep> planets;
  double per_length2;  // it keeps squared distances within the range of floats
  double tolerance;    // for the error of a step, as a share of the circular speed

  std::size_t dim;
  std::array<const double*, 3> position, velocity;
  const double* softening;  // Plummer's, if the bodies have their own
  std::array<double*, 3> new_position, new_velocity;
  const std::vector<std::uint32_t>* skipped;  // rows that get no sensible result, in rising order
};

// A body for which the result must not be used. The verdict comes from the middle of the step, and
// so is the same backwards.
struct Unresolved {
  std::uint32_t row;
  bool is_near;                // to the star or a planet; otherwise its error is merely too large
  double velocity_change = 0;  // the most within the step; the exact integrator finds it
};

template <Isa isa>
void step_small_bodies(const SmallBodyStep& step, std::size_t begin, std::size_t end,
                       std::vector<Unresolved>& unresolved);

}  // namespace galsim::wh
