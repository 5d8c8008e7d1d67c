// Energy and momenta.
#pragma once

#include "domain/domain.h"
#include "totals.h"

namespace galsim {

// Over all ranks. It costs a force evaluation.
Totals measure_totals(Domain& domain);
// The scale for those totals with each binary or multiple taken as one body, on a single rank.
double energy_scale_without_binaries(Domain& domain, const Totals& totals, double G);

// In the frame of the centre of mass, or as it is if the mass is given as 0.
double internal_kinetic_energy(const Totals& totals, double mass);
// The scale of the internal energy: its size, but at least a quarter of the potential energy and at
// most all of it. So a total near zero does not inflate a drift, nor does a fast flyby hide one.
double internal_energy_scale(double internal_kinetic, double potential);
// The same where external fields count too.
double whole_energy_scale(const Totals& totals);

// What Drift::energy divides by, and what it divides.
double energy_scale_between(const Totals& start, const Totals& now);
double energy_change(const Totals& start, const Totals& now);

// All but the potential energy.
Totals motion_totals(ThreadPool& pool, const Particles& particles);

// Every value, with the name that files give it.
std::array<std::pair<const char*, double*>, 14> named_values(Totals& totals);

}  // namespace galsim
