// The direct sum: every pair, in double.
#pragma once

#include <cstddef>
#include <memory>

#include "forces/force_method.h"

namespace galsim {

// Up to this many bodies get correctly rounded roots and quotients, since time is no object.
constexpr std::size_t handful = 64;

std::unique_ptr<ForceMethod> make_direct_sum(Processor& processor, int dim, const Physics& physics);

}  // namespace galsim
