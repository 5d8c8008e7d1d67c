// A system's own frame: where its centre is, how that moves, and which way its disc faces.
#pragma once

#include "data/rows.h"
#include "data/vector3.h"
#include "structure.h"

namespace galsim {

// Throws an Error for what no analysis takes, such as a negative mass or a centre that is a NaN.
void require_analysable(const Particles& particles, const GivenFrame& frame);

bool has_any_mass(const Particles& particles);

// As find_centre(), but among these rows, of which there must be some.
ClumpCentre centre_among(const Particles& particles, const Rows& rows,
                         const GivenFrame& frame = {});

// The mean velocity of these rows, without any that only pass through at a far higher speed.
Vector3 bulk_velocity(const Particles& particles, const Rows& rows);

// The unit normal of the plane in which the inner particles lie and orbit, unless the frame gives
// one. They turn anticlockwise about it.
Vector3 disc_axis(const Particles& particles, const ClumpCentre& centre, const GivenFrame& frame);

// The zero vector stays as it is.
inline Vector3 unit_along(const Vector3& v) {
  const double size = distance(v, {});
  return size > 0 ? Vector3{v[0] / size, v[1] / size, v[2] / size} : v;
}

// Some unit vector at right angles to this one. For the z axis it is the x axis.
inline Vector3 perpendicular_to(const Vector3& axis) {
  return unit_along(cross(std::abs(axis[1]) < 0.9 ? Vector3{0, 1, 0} : Vector3{1, 0, 0}, axis));
}

}  // namespace galsim
