// How far an object's neighbours may be, at the start of a shared step.
#pragma once

#include "integrators/cluster/neighbours.h"
#include "integrators/cluster/objects.h"

namespace galsim::cluster {

// The speed at which a group may throw out a star, or 0.
double ejection_speed_of(const Hierarchy& tree, const Tolerances& tolerances);
// The factor on the step that would suit an object with such a speed.
double factor_for_ejection(const Object& object, const Tolerances& tolerances);

// The distance within which a group's inner motion needs the other stars as its neighbours.
double reach_of(const Object& object, const Objects& objects);

// The sphere with which the search finds all of an object's neighbours.
Sphere sphere_of(const Object& object, const Objects& objects, double mean_gm, double least_radius);

}  // namespace galsim::cluster
