#include "analysis/random_motion.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "data/vector3.h"
#include "tree/tree.h"

namespace galsim {
namespace {

struct Neighbourhood {
  double dispersion2, mass;
};

template <std::size_t D>
std::vector<Neighbourhood> neighbourhoods(ThreadPool& pool, const Particles& particles) {
  Tree<D> tree;
  tree.build(pool, particles.bodies(), {/*leaf_size=*/64, {}});
  std::vector<Neighbourhood> found;
  const auto visit = [&](const auto& self, Cell cell) -> void {
    for_each_child(tree.families(), cell, [&](Cell child) { self(self, child); });
    const Family<D>& family = tree.families()[cell.family];
    if (!family.is_leaf(cell.lane)) return;
    const std::size_t first = family.first[cell.lane];
    const Vector3 frame = vector_at(particles.velocity, tree.input_index(first));
    Vector3 momentum{};
    double mass = 0, squares = 0;
    for (std::size_t k = first; k < first + family.count[cell.lane]; ++k) {
      const double m = std::abs(tree.sorted().mass[k]);
      const Vector3 v = difference(vector_at(particles.velocity, tree.input_index(k)), frame);
      for (std::size_t axis = 0; axis < D; ++axis) momentum[axis] += m * v[axis];
      mass += m, squares += m * dot(v, v);
    }
    if (mass > 0) found.push_back({(squares - dot(momentum, momentum) / mass) / mass, mass});
  };
  visit(visit, Cell{});
  return found;
}

}  // namespace

// The median by mass, because a few neighbourhoods hold parts of two clumps.
double random_kinetic_energy(Domain& domain) {
  const Particles& own = domain.particles();
  std::vector<Neighbourhood> all;
  if (own.size() > 0) {
    all = (own.dim == 2 ? neighbourhoods<2> : neighbourhoods<3>)(domain.system().pool(), own);
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const auto& a, const auto& b) { return a.dispersion2 < b.dispersion2; });
  double mass = 0, below = 0, energy = 0;
  for (const Neighbourhood& some : all) mass += some.mass;
  for (std::size_t k = 0; k < all.size() && below < mass / 2; below += all[k++].mass)
    energy = mass * all[k].dispersion2 / 2;
  domain.ranks().sum(&energy, 1);
  return energy;
}

}  // namespace galsim
