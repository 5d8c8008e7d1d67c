// What a process must know of its partners' particles before it can say what it needs of them.
#pragma once

#include <cstddef>
#include <vector>

#include "forces/partners.h"
#include "forces/signed_trees.h"
#include "tree/regions.h"

namespace galsim::fmm {

// Builds `sketch` from one mass for each of the partners' regions: enough to guess accelerations.
template <std::size_t D>
void sketch_partners(Partners& partners, ThreadPool& pool, const SignedTrees<D>& own,
                     SignedTrees<D>& sketch) {
  struct Monopole {
    Point<D> position;
    double mass;
  };
  std::vector<Monopole> monopoles;
  for (std::size_t sign = 0; sign < own.size(); ++sign) {
    for (const Cell cell : region_cells(own[sign])) {
      const Family<D>& family = own[sign].families()[cell.family];
      Monopole& monopole = monopoles.emplace_back(Monopole{{}, family.mass[cell.lane]});
      for (std::size_t axis = 0; axis < D; ++axis) {
        monopole.position[axis] = family.centre_of_mass[axis][cell.lane];
      }
    }
  }
  std::vector<std::vector<Monopole>> lists = partners.share_lists(monopoles);
  lists[partners.rank()].clear();
  Particles others(D, 0);
  for (const std::vector<Monopole>& list : lists) {
    for (const auto& [position, mass] : list) {
      for (std::size_t axis = 0; axis < D; ++axis) others.position[axis].push_back(position[axis]);
      others.mass.push_back(mass);
    }
  }
  TreeShape<D> shape;
  shape.leaf_size = 1;
  sketch.build(pool, others.bodies(), shape);
}

}  // namespace galsim::fmm
