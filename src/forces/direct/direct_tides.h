// The direct sum of direct_sum.h, which also gives tidal tensors.
#pragma once

#include <memory>

#include "forces/force_method.h"

namespace galsim {

std::unique_ptr<ForceMethod> make_direct_sum_with_tides(Processor& processor, int dim,
                                                        const Physics& physics);

}  // namespace galsim
