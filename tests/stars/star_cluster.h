// Star clusters of mass 1 and virial radius 1, with G = 1, into which a test can put what it likes.
#pragma once

#include "models.h"
#include "support/planets.h"
#include "support/reference.h"

namespace galsim::test {

constexpr double own_energy = 0.25;

inline Particles star_cluster(std::size_t count, std::size_t binaries = 0, std::uint64_t seed = 1) {
  ModelOptions options;
  options.mass_function = MassFunction::salpeter, options.mass_range = {0.2, 10};
  options.binaries = binaries;
  return make_model(Model::king, 3, count, seed, {}, options);
}

// Splits a star in two, of which the new one has this share of its mass and becomes the last row.
inline void split_star(Particles& stars, std::size_t row, double share, const Elements& orbit) {
  const double mass = stars.mass[row];
  const Particles pair =
      from_elements({mass * (1 - share), mass * share}, {{}, orbit}, 1, {{0, 0}});
  for (const auto axes : {&Particles::position, &Particles::velocity}) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      std::vector<double>& values = (stars.*axes)[axis];
      const double apart = (pair.*axes)[axis][1] - (pair.*axes)[axis][0];
      values.push_back(values[row] + (1 - share) * apart);
      values[row] -= share * apart;
    }
  }
  stars.mass[row] = pair.mass[0], stars.mass.push_back(pair.mass[1]);
}

inline double plain_energy(const Particles& stars) {
  double energy = 0;
  for (std::size_t i = 0; i < stars.size(); ++i) {
    const Vector3 v = vector_at(stars.velocity, i);
    energy +=
        stars.mass[i] * (dot(v, v) + reference::field_at_particle(stars, {}, i).potential) / 2;
  }
  return energy;
}

struct PairOrbit {
  PairOrbit(const Particles& stars, std::size_t i, std::size_t j)
      : x(difference(vector_at(stars.position, j), vector_at(stars.position, i))),
        v(difference(vector_at(stars.velocity, j), vector_at(stars.velocity, i))),
        mu(stars.mass[i] + stars.mass[j]),
        a(1 / (2 / length(x) - dot(v, v) / mu)),
        e(std::sqrt(1 - dot(cross(x, v), cross(x, v)) / (mu * a))) {}

  Vector3 x, v;
  double mu, a, e;
};

}  // namespace galsim::test
