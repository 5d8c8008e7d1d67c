// The gravity of unsoftened stars, for a fast method. That measures its errors against each star's
// whole force, and works in single precision where it can, so one close pair would cost it all its
// digits. It is therefore given the spline law, which is Newton's beyond a small support, and the
// pairs within that are put right in double precision.
#pragma once

#include "forces/force_method.h"
#include "forces/laws.h"
#include "solver.h"

namespace galsim::cluster {

// A method for the spline law of this support, with the accuracy and the G of the options.
std::unique_ptr<ForceMethod> make_softened_gravity(Processor& processor, SolverOptions options,
                                                   const Bodies& stars, double support);

// A method for Newton's law, whose errors are those of the stars' smooth field. The energy of a
// cluster with hard binaries can be measured by no other but the direct sum.
std::unique_ptr<ForceMethod> make_gravity_with_exact_pairs(Processor& processor,
                                                           const SolverOptions& options);

}  // namespace galsim::cluster
