// The arithmetic of one Gauss-Radau step, on the bodies from `begin` to `end`. Lanes hold the
// nodes.
#pragma once

#include <array>

#include "integrators/radau/radau_nodes.h"

namespace galsim::radau {

// A step that is being tried. Unless they say otherwise, arrays are laid out like Samples.
struct Trial {
  double dt = 0;
  std::size_t dim = 3;
  std::array<double*, 3> position{}, velocity{};  // at the start, as in Particles
  // The compensation terms: what rounding has left out of the positions and velocities.
  double* position_compensation = nullptr;
  double* velocity_compensation = nullptr;
  Samples* acceleration = nullptr;
  Samples* displacement = nullptr;  // from `position`
  Samples* bend = nullptr;          // the part of the displacement that the acceleration causes
};

// Measures of how one body's acceleration varies within a step.
struct Sizes {
  Samples terms;  // the lengths of its Taylor coefficients
  double change;  // about how far it strays from its first value
};

// Guesses the accelerations from an earlier step's series, at these `times`.
template <Isa isa>
void predict(const Trial& trial, const Samples* series, const Samples& times, std::size_t begin,
             std::size_t end);

// Integrates the accelerations to displacements, and returns the largest. Each body's `correction`
// is how far that moved it, summed over the axes and nodes.
template <Isa isa>
double displace(const Trial& trial, double* correction, std::size_t begin, std::size_t end);

// The accelerations as a Taylor series about the end of the step, whose length is the unit of time.
// Each body's `sizes` are multiplied by `scale`.
template <Isa isa>
void expand(const Trial& trial, Samples* series, Sizes* sizes, double scale, std::size_t begin,
            std::size_t end);

// Moves the bodies to the end of the step.
template <Isa isa>
void finish(const Trial& trial, std::size_t begin, std::size_t end);

}  // namespace galsim::radau
