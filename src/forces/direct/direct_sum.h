// The direct sum, tuned: each pair once, in vectors, and on all threads. plain_sum.h has its plain
// form.
#pragma once

#include <cstddef>
#include <memory>

#include "forces/force_method.h"

namespace galsim {

std::unique_ptr<ForceMethod> make_direct_sum(Processor& processor, int dim, const Physics& physics);

// Up to this many bodies are summed directly whatever theta is, with exact roots and quotients.
constexpr std::size_t max_exact_count = 64;

}  // namespace galsim
