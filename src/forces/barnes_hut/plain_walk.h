// The walk of Barnes and Hut (1986, Nature 324, 446), written plainly: one walk for each target.
#pragma once

#include "forces/barnes_hut/walk.h"
#include "forces/direct/plain_sum.h"
#include "forces/group_kernel.h"

namespace galsim {

// Calls act(position, mass) for every mass at or below `cell` that acts on the
// targets in a box.
template <std::size_t D, class Act>
void walk_plainly(const Tree<D>& tree, Cell cell, const Box<D>& targets, double theta,
                  const Act& act) {
  const Family<D>& siblings = tree.families()[cell.family];
  const std::size_t k = cell.lane;
  const double radius2 = opening_radius2(siblings.width[k], 1 / theta);
  if (accept<D>(point_at<D>(siblings.centre, k).data(), radius2, targets.low.data(),
                targets.high.data())) {
    act(point_at<D>(siblings.centre_of_mass, k), siblings.mass[k]);
  } else if (!siblings.is_leaf(k)) {
    for_each_child(tree.families(), cell,
                   [&](Cell child) { walk_plainly(tree, child, targets, theta, act); });
  } else {
    for (std::size_t i = siblings.first[k]; i < siblings.first[k] + siblings.count[k]; ++i) {
      act(point_at<D>(tree.sorted().position, i), tree.sorted().mass[i]);
    }
  }
}

// Fills `field` with the accelerations of a bunch's targets.
template <std::size_t D>
void evaluate_plainly(const Tree<D>& tree, const GroupJob<D>& job, const Bunch& bunch, double theta,
                      GroupField<D>& field) {
  auto* value = field.values.reserve(bunch.end() - bunch.first());
  for (std::size_t g = 0; g < bunch.size; ++g) {
    const auto [first, count] = bunch.groups[g];
    const Box<D> group = bounding_box<D>(job.targets, first, first + count);
    for (std::size_t i = first; i < first + count; ++i) {
      PlainSum<D> sum(job.physics, point_at<D>(job.targets.position, i));
      walk_plainly(tree, Cell{}, group, theta, [&](const Point<D>& position, double mass) {
        sum.add(position, mass);
        ++field.interactions;
      });
      *value++ = {sum.acceleration, /*potential=*/0, /*error=*/0};
    }
  }
}

}  // namespace galsim
