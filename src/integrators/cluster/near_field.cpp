#include "integrators/cluster/near_field.h"

#include "integrator.h"

namespace galsim::cluster {
namespace {

double inverse_cube(const Vector3& d) {
  const double r2 = dot(d, d);
  return 1 / (r2 * std::sqrt(r2));
}

// What a neighbour sees of an object: a star, or an orbit that the step does not resolve.
struct Part {
  Phase phase;
  double gm;
  Ball ball;
  Susceptibility orbit;  // of size 0 for a star
};

}  // namespace

void NearField::evolve(Objects& objects, std::size_t piece, double start, double length,
                       ContactWatch& contacts) {
  objects_ = &objects, contacts_ = &contacts;
  RowPair* const pairs = objects.pairs.data();
  evolve(pairs + objects.cuts[piece], pairs + objects.cuts[piece + 1], start, length);
}

void NearField::evolve(RowPair* begin, RowPair* end, double start, double length) {
  if (begin == end) return;
  if (length < 0x1p-50) throw StepUnderflow();  // beyond this, the times would be rounded
  std::vector<Object>& at = objects_->at;
  RowPair* fast = begin;
  for (RowPair* pair = begin; pair != end; ++pair) {
    if (!is_fast(at[pair->first], at[pair->second], start, length)) std::swap(*pair, *fast++);
  }
  if (fast != end) end = follow_lone_pairs(begin, fast, end, start, length);

  const double dt = length * objects_->dt, half = length / 2;
  kick(begin, fast, start, dt, false);
  evolve(fast, end, start, half);
  kick(begin, fast, start + half, dt, true);
  evolve(fast, end, start + half, half);
  kick(begin, fast, start + length, dt, false);
}

// The pair is judged as it will be in the middle of the step, so that the same steps would be taken
// backwards, and their errors do not add up.
bool NearField::is_fast(const Phase& apart, double gm_a, double gm_b, double dt,
                        double speed_margin) const {
  const Vector3 x = plus(apart.x, dt / 2, apart.v);
  const double per_r2 = 1 / dot(x, x), per_r = std::sqrt(per_r2);
  const double tide = (gm_a + gm_b) * per_r2 * per_r;
  const Vector3 v = plus(apart.v, -tide * dt / 2, x);
  const double angle2 = ((dot(v, v) + speed_margin * speed_margin) * per_r2 + 4 * tide) * dt * dt;
  // The energy is off by about angle^4 / 100 of the pair's own wherever its step changes.
  const Tolerances& tolerances = objects_->tolerances;
  return !(angle2 <= tolerances.eta * tolerances.eta &&
           angle2 * angle2 * gm_a * gm_b * per_r <= 100 * tolerances.energy);
}

bool NearField::is_fast(Object& a, Object& b, double start, double length) {
  objects_->move_centre(a, start), objects_->move_centre(b, start);
  if (a.group != nullptr || b.group != nullptr) return is_fast_with_group(a, b, start, length);
  const Phase apart = b.phase.plus(-1, a.phase);
  const double dt = length * objects_->dt;
  if (is_fast(apart, a.gm, b.gm, dt, 0)) return true;
  if (contacts_->is_on())
    contacts_->look(a.ball(), b.ball(), apart, a.gm + b.gm, dt, start, length);
  return false;
}

// An orbit that minds the other object makes the pair fast, until the step resolves that orbit.
bool NearField::is_fast_with_group(Object& a, Object& b, double start, double length) {
  const Tolerances& tolerances = objects_->tolerances;
  const double dt = length * objects_->dt;
  double margin = 0;
  const auto for_each_part = [&](Object& object, const auto& use) {
    Group* const group = object.group;
    if (group == nullptr) return use(Part{object.phase, object.gm, object.ball(), {}});
    margin = std::max(margin, group->ejection_speed);
    if (is_one_point(object, dt))
      return use(Part{object.phase, object.gm, {0, group->greatest_radius}, group->as_point});
    objects_->move_stars(*group, start, *contacts_);
    const Hierarchy& tree = group->tree;
    tree.for_each_point(
        tree.root(), object.phase, tree.faster_than(objects_->tolerances.unresolved_by(dt)),
        [&](std::size_t k, const Phase& phase) {
          const Node& node = tree[k];
          if (tree.is_star(k)) return use(Part{phase, node.gm, {node.row, node.radius}, {}});
          use(Part{phase, node.gm, {0, group->greatest_radius}, {node, tolerances}});
        });
  };

  bool is_too_long = false;
  ContactWatch seen = *contacts_;  // it counts only if the step is taken
  for_each_part(a, [&](const Part& p) {
    for_each_part(b, [&](const Part& q) {
      const Phase apart = q.phase.plus(-1, p.phase);
      const double gm = p.gm + q.gm, size = p.orbit.size + q.orbit.size;
      if (is_too_long || gm == 0) return;
      is_too_long = is_fast(apart, p.gm, q.gm, dt, margin);
      if (size == 0 && seen.is_on()) seen.look(p.ball, q.ball, apart, gm, dt, start, length);
      if (size == 0 || is_too_long) return;
      const Vector3 middle = plus(apart.x, dt / 2, apart.v);
      const double r = std::sqrt(dot(middle, middle));
      const double duration = duration_of_passage(apart, gm, r, tolerances);
      is_too_long =
          p.orbit.minds(q.gm, r, duration) || q.orbit.minds(p.gm, r, duration) ||
          (seen.is_on() &&
           seen.is_possible(p.ball, q.ball, r, size + galsim::length(apart.v) * std::abs(dt)));
    });
  });
  if (!is_too_long) contacts_->take_from(seen);
  return is_too_long;
}

// Moves those of the fast pairs that are two stars by themselves. Returns the end of the others.
RowPair* NearField::follow_lone_pairs(RowPair* begin, RowPair* fast, RowPair* end, double start,
                                      double length) {
  std::vector<Object>& at = objects_->at;
  for (const RowPair* pair = fast; pair != end; ++pair)
    at[pair->first].mark = at[pair->second].mark = 0;
  for (const RowPair* pair = begin; pair != end; ++pair)
    ++at[pair->first].mark, ++at[pair->second].mark;
  const auto is_lone = [](const Object& star) { return star.mark == 1 && star.group == nullptr; };
  const double dt = length * objects_->dt;
  for (RowPair* pair = fast; pair != end;) {
    Object &a = at[pair->first], &b = at[pair->second];
    if (!is_lone(a) || !is_lone(b)) {
      ++pair;
      continue;
    }
    const double gm = a.gm + b.gm, share = b.gm / gm;
    Phase apart = b.phase.plus(-1, a.phase), centre = a.phase.plus(share, apart);
    if (contacts_->is_on()) contacts_->look(a.ball(), b.ball(), apart, gm, dt, start, length);
    kepler_drift(apart.x, apart.v, gm, dt);
    centre.x = plus(centre.x, dt, centre.v);
    a.phase = centre.plus(-share, apart), b.phase = centre.plus(1 - share, apart);
    a.time = b.time = start + length;
    std::swap(*pair, *--end);
  }
  return end;
}

bool NearField::is_one_point(const Object& object, double dt) const {
  return object.group == nullptr ||
         (object.group->is_point &&
          object.group->as_point.frequency * objects_->tolerances.unresolved_by(dt) > 1);
}

// The range of an object's points. Those of a group are made at rest, so their velocities collect
// the kicks.
std::pair<Object*, Object*> NearField::points_of(Object& object, double time, double dt) {
  objects_->move_centre(object, time);
  object.pull = {};
  if (is_one_point(object, dt)) return {&object, &object + 1};
  if (object.mark >= opened_.size() || opened_[object.mark].object != &object) {
    objects_->move_stars(*object.group, time, *contacts_);
    const Hierarchy& tree = object.group->tree;
    Opened opened{&object, tree.faster_than(objects_->tolerances.unresolved_by(dt)), parts_.size(),
                  0};
    tree.for_each_point(tree.root(), object.phase, opened.points,
                        [&](std::size_t k, const Phase& phase) {
                          parts_.push_back({{phase.x, {}},
                                            tree[k].gm,
                                            time,
                                            {},
                                            0,
                                            nullptr,
                                            static_cast<std::uint32_t>(k),
                                            0,
                                            0});
                        });
    opened.end = parts_.size();
    object.mark = static_cast<std::uint32_t>(opened_.size());
    opened_.push_back(opened);
  }
  const Opened& opened = opened_[object.mark];
  return {parts_.data() + opened.begin, parts_.data() + opened.end};
}

void NearField::kick(const RowPair* begin, const RowPair* end, double time, double dt,
                     bool is_middle) {
  if (begin == end) return;
  std::vector<Object>& at = objects_->at;
  opened_.clear(), parts_.clear(), links_.clear();
  // All the groups are opened first, since the parts move as they grow in number.
  for (const RowPair* pair = begin; pair != end; ++pair) {
    for (Object* object : {&at[pair->first], &at[pair->second]}) {
      if (object->group != nullptr) points_of(*object, time, dt);
    }
  }
  for (const RowPair* pair = begin; pair != end; ++pair) {
    const auto [a, a_end] = points_of(at[pair->first], time, dt);
    const auto [b, b_end] = points_of(at[pair->second], time, dt);
    for (Object* p = a; p != a_end; ++p) {
      for (Object* q = b; q != b_end; ++q) {
        if (p->gm + q->gm > 0) links_.emplace_back(p, q);
      }
    }
  }

  for (const auto& [p, q] : links_) {
    if (!is_middle) break;
    const Vector3 d = difference(q->phase.x, p->phase.x);
    const double factor = inverse_cube(d);
    p->pull = plus(p->pull, factor * q->gm, d), q->pull = plus(q->pull, -factor * p->gm, d);
  }
  const double weight = (is_middle ? middle_kick : outer_kick) * dt;
  for (const auto& [p, q] : links_) {
    const Vector3 d = plus(difference(q->phase.x, p->phase.x), gradient_shift * dt * dt,
                           difference(q->pull, p->pull));
    const double factor = weight * inverse_cube(d);
    p->phase.v = plus(p->phase.v, factor * q->gm, d);
    q->phase.v = plus(q->phase.v, -factor * p->gm, d);
  }

  for (const auto& [object, points, first, last] : opened_) {
    Vector3 changes[most_nodes];
    for (std::size_t k = first; k < last; ++k) changes[parts_[k].row] = parts_[k].phase.v;
    Hierarchy& tree = object->group->tree;
    object->phase.v = plus(object->phase.v, 1, tree.kick(tree.root(), points, changes));
  }
}

}  // namespace galsim::cluster
