// Block steps, in powers of two, by hierarchical splitting of the Hamiltonian (Pelupessy, Jänes and
// Portegies Zwart 2012, New Astron. 17, 711). Each pair acts on both its particles, at the step of
// the slower, so momentum is kept, and a short step involves only the particles that take it:
//
//   evolve(particles, dt):
//     split them into those that are slow enough for dt, and the fast
//     evolve(fast, dt / 2)
//     drift the slow by dt / 2;  kick by dt, with every pair that has a slow one;  drift by dt / 2
//     evolve(fast, dt / 2)
#pragma once

#include <memory>

#include "integrators/stepper.h"

namespace galsim {

constexpr double default_block_accuracy = 0.125;

// One of its steps is one such kick. StepOptions::dt is the longest step that a particle may take.
std::unique_ptr<Stepper> make_block_stepper(double time, std::uint64_t steps,
                                            const StepOptions& options);

}  // namespace galsim
