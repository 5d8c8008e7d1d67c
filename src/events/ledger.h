// The energy and momentum that some particles take with them when they leave, or bring along.
#pragma once

#include "domain/domain.h"
#include "events.h"
#include "totals.h"

namespace galsim {

struct LedgerEntry {
  Totals totals;                     // with their self-gravity, but without any other forces
  std::vector<EventRecord> records;  // only the first rank knows their names
};

// For the particles with these indices, which must have ids. Every rank gets the same totals.
// `solver` is that of the self-gravity.
LedgerEntry share_of(Domain& domain, const Rows& indices, const SolverOptions& solver);

// The share of the external fields and the forces in the totals.
Totals share_of_other_forces(Domain& domain);

}  // namespace galsim
