// Wisdom and Holman's map, for bodies that orbit one dominant mass. Bodies drift along Kepler
// orbits and are kicked by each other, so the error is smaller than a leapfrog's by the ratio of
// the masses. Whatever comes close goes to an exact integrator.
//
//   few_planets.h   up to 32 bodies beside the star, in Jacobi coordinates and with correctors
//   swarm.h         any number: the planets exactly, and the small bodies by a map
#pragma once

#include <memory>

#include "integrators/stepper.h"

namespace galsim {

// eta, the ratio of the step to the shortest time in which an orbit turns by a radian.
constexpr double default_wh_accuracy = 0.3;

// The law must be Plummer's or the spline.
std::unique_ptr<Stepper> make_wh(double time, std::uint64_t steps, const StepOptions& options);

}  // namespace galsim
