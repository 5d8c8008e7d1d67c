// The integrator for star clusters: unsoftened stars, with any share of binaries and multiples.
//
// It splits the forces three ways, by how quickly they change.
// - far_field.h: all the stars kick each other on one shared step, by a fast method.
// - pair_steps.h: neighbours are taken out of that, and each pair of them has a step of its own.
// - few_body_drift.h: binaries and small groups follow Kepler's orbits, or are regularised.
//
// The first two are those of the particle-particle particle-tree scheme (Oshino, Funato and Makino
// 2011, PASJ 63, 881; Wang and others 2020, MNRAS 497, 536). That needs a smooth changeover between
// them, since its kicks are of order 2. Kicks with Simpson's weights can hand a pair over at once.
// Its neighbours can then be chosen by speed and mass, and not by distance alone.
//
// Between two steps it keeps only the length and the order of the next, and the far field's
// softening.
#pragma once

#include <memory>

#include "integrators/stepper.h"

namespace galsim {

constexpr double default_cluster_accuracy = 0.4, default_cluster_energy_error = 1e-4;

std::unique_ptr<Stepper> make_cluster(double time, std::uint64_t steps, const StepOptions& options);

}  // namespace galsim
