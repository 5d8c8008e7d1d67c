// The map for many small bodies around a star and its planets.
//
//   for each step:
//     kick by the far part of the small bodies' gravity, and by other forces, for half the step
//     follow the star and the planets exactly, and keep their track
//     move each small body in the field of that track: by Kepler drifts and kicks where that is
//       accurate, and exactly where it is not or where the body is close to another
//     kick again
//
// The planets are thus as right as under radau, whatever moons or encounters they have, but for
// the small bodies' pull on them. swarm_plan.h chooses the step, swarm_drift.h is the middle part,
// and swarm_gravity.h gives the kicks.
#pragma once

#include <memory>

#include "integrators/wh/scheme.h"

namespace galsim::wh {

// Throws an Error if the small bodies outweigh the star.
std::unique_ptr<Scheme> make_swarm(const StepOptions& options, const Particles& particles);

}  // namespace galsim::wh
