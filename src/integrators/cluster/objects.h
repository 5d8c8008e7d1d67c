// The cluster during one shared step: its objects, which are single stars and small groups, and
// the pairs of objects that are neighbours.
#pragma once

#include "integrators/cluster/few_body_drift.h"
#include "integrators/encounters/close_pairs.h"

namespace galsim::cluster {

// A binary, a multiple, or a binary with the stars that pass it closely.
struct Group {
  Hierarchy tree;
  double time = 0;  // that its stars have reached, as a share of the step
  // A stable group that the shared step does not resolve is one point to distant neighbours, who
  // then need not know where its stars are.
  bool is_point = false;
  Susceptibility as_point;
  double greatest_radius = 0;  // of its stars
  double ejection_speed = 0;   // at which an encounter within it may throw out a star
};

// Objects are moved only when they are looked at, so each has a time of its own.
struct Object {
  bool is_there() const { return stars > 0; }
  Ball ball() const { return {row, radius}; }

  Phase phase;  // of its centre of mass
  double gm, time;
  Vector3 pull;   // for the kicks
  double radius;  // of a single star
  Group* group;   // null for a single star
  std::uint32_t row, stars;
  std::uint32_t mark;  // any loop over the objects may count or note something here
};

struct Objects {
  // Times are shares of the step.
  void move_centre(Object& object, double time) const {
    object.phase.x = plus(object.phase.x, (time - object.time) * dt, object.phase.v);
    object.time = time;
  }
  void move_stars(Group& group, double time, ContactWatch& contacts) const {
    if (time == group.time) return;
    const double length = time - group.time;
    drift_few_bodies(group.tree, group.tree.root(), length * dt, {group.time, length},
                     {tolerances, isa, contacts});
    group.time = time;
  }

  // Calls use(row) for each star of an object.
  template <class Use>
  static void for_each_row(const Object& object, const Use& use) {
    if (object.group == nullptr) return use(object.row);
    for (std::size_t star = 0; star < object.stars; ++star) use(object.group->tree[star].row);
  }

  // Calls use(row, phase) likewise.
  template <class Use>
  static void for_each_star(const Object& object, const Use& use) {
    if (object.group == nullptr) return use(object.row, object.phase);
    const Hierarchy& tree = object.group->tree;
    tree.for_each_point(tree.root(), object.phase, {},
                        [&](std::size_t star, const Phase& phase) { use(tree[star].row, phase); });
  }

  double dt = 0;  // it has a sign
  Tolerances tolerances{};
  Isa isa = Isa::baseline;
  // A place for each star, in the order of an octree. A group lies at its first star's place, and
  // the places of its other stars are empty.
  std::vector<Object> at;
  std::vector<RowPair> pairs;  // of places
  // Where the pairs are cut into pieces of which no two share an object, from 0 to their number.
  std::vector<std::size_t> cuts;
};

}  // namespace galsim::cluster
