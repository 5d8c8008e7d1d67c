#include "integrators/cluster/pair_steps.h"

#include "integrator.h"
#include "orbits/kepler.h"

namespace galsim::cluster {
namespace {

double inverse_cube(const Vector3& d) {
  const double r2 = dot(d, d);
  return 1 / (r2 * std::sqrt(r2));
}

}  // namespace

void PairSteps::evolve(RowPair* begin, RowPair* end, Window step) {
  if (begin == end) return;
  if (step.length < 0x1p-50) throw StepUnderflow();  // beyond this, the times would be rounded
  RowPair* const fast = put_slow_first(begin, end, step);
  if (fast != end) end = follow_lone_pairs(begin, fast, end, step.start, step.length);
  kick(begin, fast, step, Kick::first);
  evolve(fast, end, step.part(0, 0.5));
  kick(begin, fast, step, Kick::middle);
  evolve(fast, end, step.part(0.5, 0.5));
  kick(begin, fast, step, Kick::last);
}

RowPair* PairSteps::put_slow_first(RowPair* begin, RowPair* end, Window step) {
  std::vector<Object>& at = objects_->at;
  RowPair* fast = begin;
  for (RowPair* pair = begin; pair != end; ++pair) {
    if (!is_fast(at[pair->first], at[pair->second], step.start, step.length))
      std::swap(*pair, *fast++);
  }
  return fast;
}

void PairSteps::kick(const RowPair* begin, const RowPair* end, Window step, Kick which) {
  if (begin == end) return;
  const double dt = step.length * objects_->dt;
  const double time = step.start + step.length * (which == Kick::first    ? 0
                                                  : which == Kick::middle ? 0.5
                                                                          : 1);
  link(begin, end, time, dt);
  pull(dt, which == Kick::middle);
  if (which != Kick::middle)
    trade_tidal_energy(begin, end, time, dt, which == Kick::first ? 1 : -1);
}

// Brings an object to a time, as far as a step of this length needs it.
void PairSteps::move(Object& object, double time, double dt) {
  objects_->move_centre(object, time);
  if (!Objects::is_one_part(object, dt)) objects_->move_stars(*object.group, time, contacts);
}

void PairSteps::trade_tidal_energy(const RowPair* begin, const RowPair* end, double time, double dt,
                                   double sign) {
  const auto trade = [&](Object& own, const Object& other) {
    if (own.group == nullptr) return;
    objects_->for_each_part(own, dt, [&](const Part& pair) {
      if (pair.orbit.size == 0) return;
      objects_->for_each_part(other, dt, [&](const Part& body) {
        const Vector3 d = difference(body.phase.x, pair.phase.x);
        if (dot(d, d) > pair.orbit.reach * pair.orbit.reach || body.gm == 0) return;
        objects_->move_stars(*own.group, time, contacts);
        own.group->tree.trade_tidal_energy(pair.node, d, body.gm, sign);
      });
    });
  };
  for (const RowPair* pair = begin; pair != end; ++pair) {
    Object &a = objects_->at[pair->first], &b = objects_->at[pair->second];
    if (a.group != nullptr || b.group != nullptr) trade(a, b), trade(b, a);
  }
}

// The pair is judged as it will be in the middle of the step, so that the same steps would be taken
// backwards, and their errors do not add up.
bool PairSteps::is_fast(const Phase& apart, double gm_a, double gm_b, double dt,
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

bool PairSteps::is_fast(Object& a, Object& b, double start, double length) {
  objects_->move_centre(a, start), objects_->move_centre(b, start);
  if (a.group != nullptr || b.group != nullptr) return is_fast_with_group(a, b, start, length);
  const Phase apart = b.phase.plus(-1, a.phase);
  const double dt = length * objects_->dt;
  if (is_fast(apart, a.gm, b.gm, dt, std::max(a.ejection_speed, b.ejection_speed))) return true;
  if (contacts.is_on()) contacts.look(a.ball(), b.ball(), apart, a.gm + b.gm, dt, {start, length});
  return false;
}

// An orbit that minds the other object makes the pair fast, until the step resolves that orbit
// with a factor of 2 to spare.
bool PairSteps::is_fast_with_group(Object& a, Object& b, double start, double length) {
  const Tolerances& tolerances = objects_->tolerances;
  const double dt = length * objects_->dt;
  const double margin = std::max(a.ejection_speed, b.ejection_speed);
  const auto roughness_of = [&](Object& object) {
    move(object, start, dt);
    if (Objects::is_one_part(object, dt)) return 0.0;
    return object.group->roughness(dt, object.group->unresolved_by(dt));
  };
  const double of_a = roughness_of(a), of_b = roughness_of(b);

  bool is_too_long = false;
  ContactWatch seen = contacts;  // it counts only if the step is taken
  objects_->for_each_part(a, 2 * dt, [&](const Part& p) {
    objects_->for_each_part(b, 2 * dt, [&](const Part& q) {
      const Phase apart = q.phase.plus(-1, p.phase);
      const double gm = p.gm + q.gm, size = p.orbit.size + q.orbit.size;
      if (is_too_long || gm == 0) return;
      const Vector3 middle = plus(apart.x, dt / 2, apart.v);
      const double r = std::sqrt(dot(middle, middle));
      const double of_tide =
          of_a * (q.gm + tolerances.tidal_gm(r)) + of_b * (p.gm + tolerances.tidal_gm(r));
      is_too_long =
          is_fast(apart, p.gm, q.gm, dt, margin) || of_tide > tolerances.energy * r * r * r;
      if (size == 0 && seen.is_on()) seen.look(p.ball, q.ball, apart, gm, dt, {start, length});
      if (size == 0 || is_too_long) return;
      const double duration = duration_of_passage(apart, gm, r, tolerances);
      const double sway = size + std::sqrt(dot(apart.v, apart.v)) * std::abs(dt);
      is_too_long = p.orbit.minds(q.gm, r, duration) || q.orbit.minds(p.gm, r, duration) ||
                    (seen.is_on() && seen.is_possible(p.ball, q.ball, r, sway));
    });
  });
  if (!is_too_long) contacts.take_from(seen);
  return is_too_long;
}

// Moves those of the fast pairs that are two stars by themselves. Returns the end of the others.
RowPair* PairSteps::follow_lone_pairs(RowPair* begin, RowPair* fast, RowPair* end, double start,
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
    if (contacts.is_on()) contacts.look(a.ball(), b.ball(), apart, gm, dt, {start, length});
    kepler_drift(apart.x, apart.v, gm, dt);
    centre.x = plus(centre.x, dt, centre.v);
    a.phase = centre.plus(-share, apart), b.phase = centre.plus(1 - share, apart);
    a.time = b.time = start + length;
    std::swap(*pair, *--end);
  }
  return end;
}

// The points of a group are made at rest, so their velocities collect the kicks.
void PairSteps::open(Object& object, double time, double dt) {
  if (object.mark < opened_.size() && opened_[object.mark].object == &object) return;
  move(object, time, dt);
  const Hierarchy& tree = object.group->tree;
  Opened opened{&object, object.group->unresolved_by(dt), parts_.size(), 0};
  tree.for_each_point(tree.root(), object.phase, opened.points,
                      [&](std::size_t node, const Phase& phase) {
                        Object& part = parts_.emplace_back();
                        part.phase.x = phase.x, part.gm = tree[node].gm,
                        part.row = static_cast<std::uint32_t>(node);
                      });
  opened.end = parts_.size();
  object.mark = static_cast<std::uint32_t>(opened_.size());
  opened_.push_back(opened);
}

// Lists the pairs of points that a kick works on.
void PairSteps::link(const RowPair* begin, const RowPair* end, double time, double dt) {
  std::vector<Object>& at = objects_->at;
  opened_.clear(), parts_.clear(), links_.clear();
  // All the groups are opened first, since the parts move as they grow in number.
  for (const RowPair* pair = begin; pair != end; ++pair) {
    for (Object* object : {&at[pair->first], &at[pair->second]}) {
      objects_->move_centre(*object, time), object->pull = {};
      if (!Objects::is_one_part(*object, dt)) open(*object, time, dt);
    }
  }
  const auto points_of = [&](Object& object) {
    if (Objects::is_one_part(object, dt)) return std::pair(&object, &object + 1);
    return std::pair(parts_.data() + opened_[object.mark].begin,
                     parts_.data() + opened_[object.mark].end);
  };
  for (const RowPair* pair = begin; pair != end; ++pair) {
    const auto [a, a_end] = points_of(at[pair->first]);
    const auto [b, b_end] = points_of(at[pair->second]);
    for (Object* p = a; p != a_end; ++p) {
      for (Object* q = b; q != b_end; ++q) {
        if (p->gm + q->gm > 0) links_.emplace_back(p, q);
      }
    }
  }
}

void PairSteps::pull(double dt, bool is_middle) {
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
