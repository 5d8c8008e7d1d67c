#include "integrators/cluster/reach.h"

namespace galsim::cluster {

// A hard binary that another body comes near may give that a good part of its orbital speed.
double ejection_speed_of(const Hierarchy& tree, const Tolerances& tolerances) {
  double speed = 0;
  for (std::size_t node = tree.star_count(); node <= tree.root(); ++node) {
    for (const std::size_t part : {tree[node].first, tree[node].second}) {
      const Node& pair = tree[part];
      if (tree.is_star(part) || !pair.is_faster_than(tolerances.unresolved_time())) continue;
      const Orbit inner = pair.orbit();
      const std::size_t other = tree[node].first + tree[node].second - part;
      const double other_size = tree.is_star(other) ? 0 : length(tree[other].separation.x);
      if (tree[node].orbit().pericentre > 3 * (inner.apocentre + other_size)) continue;
      speed = std::max(speed, std::sqrt(pair.reduced_gm() / inner.a));
    }
  }
  return speed;
}

// The far kicks cannot tell when in the step a star was thrown out. They then misjudge the work of
// the cluster's tide on it, by about the tide times the square of the star's path.
double factor_for_ejection(const Object& object, const Tolerances& tolerances) {
  const double gm = object.gm / object.stars, path = object.ejection_speed * tolerances.step,
               tide = std::pow(2 * M_PI / tolerances.crossing_time, 2);
  return std::sqrt(50 * tolerances.energy / (gm * tide * path * path));
}

double reach_of(const Object& object, const Objects& objects) {
  const Tolerances& tolerances = objects.tolerances;
  double reach = object.ejection_speed * tolerances.step / tolerances.eta;
  if (object.group == nullptr) return reach;
  if (!Objects::is_one_part(object, objects.dt))
    reach = std::max(reach, tolerances.reach_of(object.group->roughness(
                                objects.dt, object.group->unresolved_by(objects.dt))));
  objects.for_each_part(object, tolerances.step, [&](const Part& part) {
    if (part.orbit.size > 0)
      reach = std::max(reach, distance(part.phase.x, object.phase.x) + part.orbit.reach);
  });
  return reach;
}

Sphere sphere_of(const Object& object, const Objects& objects, double mean_gm,
                 double least_radius) {
  const Tolerances& tolerances = objects.tolerances;
  // The error of a step goes as the masses times the fourth power of its length.
  const double lead = tolerances.step / tolerances.eta *
                      std::sqrt(std::sqrt(std::clamp(object.gm / mean_gm, 1.0, 16.0)));
  const double size = object.group != nullptr ? object.group->greatest_radius : object.radius;
  double radius = std::max(least_radius + 1.1 * size, std::cbrt(object.gm * lead * lead));
  if (object.group != nullptr) {
    const double of_star = radius;
    radius = std::max(radius, reach_of(object, objects));
    objects.for_each_part(object, tolerances.step, [&](const Part& part) {
      const Phase offset = part.phase.plus(-1, object.phase);
      radius =
          std::max(radius, length(offset.x) + lead * length(offset.v) + of_star + part.orbit.size);
    });
  }
  return {{plus(object.phase.x, objects.dt / 2, object.phase.v), object.phase.v}, radius, lead};
}

}  // namespace galsim::cluster
