// The Gauss-Radau method of order 15 (Everhart 1985, IAU Colloq. 83, 185), with the adaptive steps
// and compensated sums of Rein and Spiegel 2015, MNRAS 446, 1424.
#pragma once

#include <cstdint>
#include <memory>

#include "integrators/stepper.h"

namespace galsim {

// eta, the ratio of the step to the shortest time in which a body's acceleration changes. On a
// circular orbit it is the angle of one step in radians. The error goes as its 15th power, and at
// this value it is below rounding.
constexpr double default_radau_accuracy = 0.175;

// The system's self-gravity should be the direct sum under `options.physics`, and its particles
// must keep their order. Throws an Error unless the accuracy is from 0.001 to 1 and dt is positive.
std::unique_ptr<Stepper> make_radau(double time, std::uint64_t steps, const StepOptions& options);

}  // namespace galsim
