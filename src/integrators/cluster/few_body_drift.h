// Moves the stars of a binary or a small group under their own gravity alone.
//
// It cuts the time into segments, in each of which an inner orbit is one of three kinds.
// - An unperturbed one is a point to the others, and moves by itself. A pair follows Kepler's
// orbit.
// - A weakly perturbed one is slowed down, so that one turn stands for many (Mikkola and Aarseth
//   1996, CeMDA 64, 197; Wang, Nitadori and Makino 2020, MNRAS 493, 3398).
// - The rest are regularised as they are.
#pragma once

#include "integrators/cluster/contact_watch.h"
#include "integrators/cluster/precision.h"
#include "simd/isa.h"

namespace galsim::cluster {

struct DriftContext {
  const Tolerances& tolerances;
  Isa isa;
  ContactWatch& contacts;
};

// Moves the stars under a node that is a pair.
void drift_few_bodies(Hierarchy& tree, std::size_t top, double dt, Window window,
                      const DriftContext& context);

}  // namespace galsim::cluster
