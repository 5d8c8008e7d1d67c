// The map for a star and up to 32 other bodies.
//
//   for each step:
//     drift for half of it
//     if two bodies are now close, or a kick would be strong:
//       go back, and take the whole step by radau
//     else kick, and drift for the other half
//
// The middle of a step is the same forwards and backwards, so the switch is reversible (Hernandez
// and Dehnen 2023, MNRAS 522, 4639). All the bodies switch together, as in a pass by the star in
// Lu, Hernandez and Rein 2024, MNRAS 533, 3708, and the corrector is applied on each side.
//
// The map keeps to its own grid of times. A time between two of them is reached on a copy, so
// looking at the particles does not disturb it.
#pragma once

#include <memory>

#include "integrators/wh/scheme.h"

namespace galsim::wh {

std::unique_ptr<Scheme> make_few_planets(const StepOptions& options);

}  // namespace galsim::wh
