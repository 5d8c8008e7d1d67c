// The bodies beyond a radius, with each binary or multiple as one. Its members are far faster than
// the whole, and deep in each other's potential, so neither says whether the whole is leaving.
#pragma once

#include <vector>

#include "data/rows.h"
#include "data/vector3.h"
#include "events/scene.h"

namespace galsim {

struct Outlier {
  Rows rows;
  double mass;
  Vector3 position, velocity;
};

// Binaries are looked for among unsoftened particles on a single rank.
std::vector<Outlier> find_outliers(const Scene& scene, const Vector3& centre, double radius);

// That of all the other particles, from the `potentials` of each.
double potential_at(const Scene& scene, const Outlier& body, const std::vector<double>& potentials);

}  // namespace galsim
