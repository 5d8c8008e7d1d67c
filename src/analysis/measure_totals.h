// Energy and momenta.
#pragma once

#include "domain/domain.h"
#include "totals.h"

namespace galsim {

// Over all ranks. It costs a force evaluation.
Totals measure_totals(Domain& domain);

// All but the potential energy.
Totals motion_totals(ThreadPool& pool, const Particles& particles);

// Every value, with the name that files give it.
std::array<std::pair<const char*, double*>, 10> named_values(Totals& totals);

}  // namespace galsim
