// The drift along a Kepler orbit of any shape, in universal variables (Danby 1988, Fundamentals of
// Celestial Mechanics, section 6.9). kepler_lanes.h does the same for short times on many bodies.
#pragma once

#include "data/vector3.h"

namespace galsim {

// Moves a body by any time along its orbit around a fixed mass with G M = mu > 0.
void kepler_drift(Vector3& position, Vector3& velocity, double mu, double dt);

// The time until a body next comes within a distance of the mass, which may be infinite. It is 0 if
// the body is within it already.
double time_to_come_within(double distance, const Vector3& position, const Vector3& velocity,
                           double mu);

// How quickly the direction from the centre to a body turns.
struct OrbitTimescales {
  double mean;        // the time for a radian on average; on an open orbit, r / v as it is now
  double pericentre;  // r / v at the pericentre
};
OrbitTimescales timescales_of(const Vector3& position, const Vector3& velocity, double mu);

}  // namespace galsim
