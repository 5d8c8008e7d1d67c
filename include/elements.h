// Orbital elements, and the positions and velocities that they stand for. Angles are in radians,
// and count from the x axis in the x-y plane.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <vector>

#include "particles.h"

namespace galsim {

// An orbit as it is given.
struct Elements {
  double a = 0;      // the semi-major axis, which is negative for a hyperbola
  double e = 0;      // the eccentricity
  double inc = 0;    // the inclination
  double Omega = 0;  // the longitude of the ascending node
  double omega = 0;  // the argument of pericentre
  double M = 0;      // the mean anomaly
  // The distance at pericentre counts in place of a, and the true anomaly in place of M. A parabola
  // needs both.
  std::optional<double> q{}, f{};
};

// The orbit that a body would follow if only its primary pulled it. No value is ever a NaN.
// A flat orbit has Omega = 0, and a circular one has omega = 0. Angles are from 0 to 2 pi, but the
// anomalies of an unbound orbit are negative before pericentre. Its apocentre and period are
// infinite, and so is the a of a parabola, whose M is 0.
struct OsculatingOrbit {
  double a = 0, e = 0, inc = 0, Omega = 0, omega = 0, M = 0, f = 0;
  double pericentre = 0, apocentre = 0, period = 0;
};

// The position and velocity of a body, less those of its primary.
struct RelativeState {
  std::array<double, 3> position{}, velocity{};
};

// Throws an Error that says why, if no orbit has these elements.
void require_valid(const Elements& elements);

// `mu` is G times the sum of the two masses.
RelativeState state_of(const Elements& elements, double mu);
OsculatingOrbit orbit_of(const RelativeState& state, double mu);
double semi_major_axis_for(double period, double mu);

// Which body orbits which.
struct Hierarchy {
  // For each body, the row of its primary. One body, the central one, has its own row here. If this
  // is empty, all orbit the first.
  std::vector<std::size_t> primary{};
  // In Jacobi coordinates a body orbits the centre of mass of its primary and of that primary's
  // satellites in earlier rows. Each satellite counts together with any satellites of its own.
  bool is_jacobi = false;
};

// For each body, the `mu` of its orbit; 0 for the central one.
std::vector<double> gravitational_parameters(const std::vector<double>& masses, double G,
                                             const Hierarchy& hierarchy = {});

// Bodies in 3D, with their centre of mass at rest at the origin. There is a mass and an orbit for
// each, and the central body's orbit is ignored.
Particles from_elements(const std::vector<double>& masses, const std::vector<Elements>& elements,
                        double G = 1, const Hierarchy& hierarchy = {});

// These have a value for each body, which is all zeros for the central one.
std::vector<RelativeState> relative_states(const Particles& particles,
                                           const Hierarchy& hierarchy = {});
std::vector<OsculatingOrbit> orbits_of(const Particles& particles, double G = 1,
                                       const Hierarchy& hierarchy = {});

}  // namespace galsim
