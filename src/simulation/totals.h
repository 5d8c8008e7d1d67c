// The totals that need no forces.
#pragma once

#include "parallel/thread_pool.h"
#include "simulation.h"

namespace galsim {

// All but the potential energy.
Totals motion_totals(ThreadPool& pool, const Particles& particles);

// Every value, with the name that files give it.
std::array<std::pair<const char*, double*>, 10> named_values(Totals& totals);

}  // namespace galsim
