// The cluster during one shared step: its objects, which are single stars and small groups, and
// the pairs of objects that are neighbours.
#pragma once

#include "integrators/cluster/few_body_drift.h"
#include "integrators/cluster/pair_pieces.h"

namespace galsim::cluster {

// A binary, a multiple, or a binary with the stars that pass it closely.
struct Group {
  // The orbits that kicks with this step take for points.
  NodeSet unresolved_by(double dt) const { return tree.faster_than(std::abs(dt) / widest_angle); }
  // Kicks sample a tide on the orbits that they resolve. This times the tide is the energy that
  // they misjudge, which is most where a pair turns sharply.
  double roughness(double dt, NodeSet points) const;
  void choose_widest_angle(double step);

  Hierarchy tree;
  double widest_angle = 1;  // through which an orbit may turn in a step that resolves it
  double time = 0;          // that its stars have reached, as a share of the step
  // A stable group that the shared step does not resolve is one point to distant neighbours, who
  // then need not know where its stars are.
  bool is_point = false;
  Susceptibility as_point;
  double greatest_radius = 0;  // of its stars
  Vector3 first_velocity{};
  double first_parting_speed = 0;  // see Hierarchy::parting_speed()
};

// Objects are moved only when they are looked at, so each has a time of its own.
struct Object {
  bool is_there() const { return stars > 0; }
  Ball ball() const { return {row, radius}; }

  Phase phase;  // of its centre of mass
  double gm, time;
  Vector3 pull;           // for the kicks
  double radius;          // of a single star
  double ejection_speed;  // at which an encounter may throw out one of its stars
  Group* group;           // null for a single star
  std::uint32_t row, stars;
  std::uint32_t mark;  // any loop over the objects may count or note something here
};

// What a step sees of an object: a star, or an orbit that it does not resolve.
struct Part {
  Phase phase;
  double gm;
  Ball ball;
  Susceptibility orbit;
  std::size_t node;  // in its group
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

  // Whether kicks with this step take the whole object for a point.
  static bool is_one_part(const Object& object, double dt) {
    const Group* const group = object.group;
    return group == nullptr ||
           (group->is_point && group->as_point.frequency * std::abs(dt) > group->widest_angle);
  }
  // Unless the object is one part, its stars must have been moved to the time of its centre.
  template <class Use>
  void for_each_part(const Object& object, double step, const Use& use) const {
    const Group* const group = object.group;
    if (group == nullptr) return use(Part{object.phase, object.gm, object.ball(), {}, 0});
    const Hierarchy& tree = group->tree;
    const Ball any{0, group->greatest_radius};
    if (is_one_part(object, step))
      return use(Part{object.phase, object.gm, any, group->as_point, tree.root()});
    const auto use_node = [&](std::size_t k, const Phase& phase) {
      const Node& node = tree[k];
      use(tree.is_star(k) ? Part{phase, node.gm, {node.row, node.radius}, {}, k}
                          : Part{phase, node.gm, any, {node, tolerances}, k});
    };
    tree.for_each_point(tree.root(), object.phase, group->unresolved_by(step), use_node);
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
  PairPieces neighbours;
};

}  // namespace galsim::cluster
