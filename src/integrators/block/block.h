// Block steps, in powers of two, by hierarchical splitting of the Hamiltonian (Pelupessy, Jänes and
// Portegies Zwart 2012, New Astron. 17, 711). Each pair acts on both its particles, at the step of
// the slower, so momentum is kept, and a short step involves only the particles that take it:
//
//   evolve(particles, dt):
//     split them into those that are slow enough for dt, and the fast
//     evolve(fast, dt / 2)
//     drift the slow by dt / 2;  kick by dt, with every pair that has a slow one;  drift by dt / 2
//     evolve(fast, dt / 2)
//
// At order 4 a sixth of the kick comes first and a sixth last, and the rest has a term in the
// gradient of the force (Chin 1997, Phys. Lett. A 226, 344; Rantala, Naab and Springel 2021, MNRAS
// 502, 5546). A second evaluation of the forces gives that term (Omelyan 2006, Phys. Rev. E 74,
// 036703).
//
// External fields are part of the drift, so a cluster falls through them as one, whatever steps its
// stars take.
#pragma once

#include <algorithm>
#include <memory>

#include "integrators/stepper.h"

namespace galsim {

constexpr double default_block_accuracy = 0.16;

// A tolerance that is meant for the default step accuracy, scaled as the error of the kicks is.
inline double scaled_tolerance(double tolerance, const StepOptions& options) {
  constexpr double above_rounding = 1e-14;
  const double ratio = options.accuracy.value_or(default_block_accuracy) / default_block_accuracy;
  return std::max(above_rounding, tolerance * ratio * ratio);
}

// One of its steps is one kick in the middle. StepOptions::dt is the longest step that a particle
// may take.
std::unique_ptr<Stepper> make_block_stepper(double time, std::uint64_t steps,
                                            const StepOptions& options);

}  // namespace galsim
