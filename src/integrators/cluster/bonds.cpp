#include "integrators/cluster/bonds.h"

namespace galsim::cluster {
namespace {

// It errs on the low side, for two bodies that attract each other.
double least_distance_within(const Phase& apart, double gm, double dt) {
  const double line = closest_approach(apart.x, plus(apart.x, dt, apart.v));
  const bool is_bent = line * line * line < 2 * gm * dt * dt;
  return is_bent ? Orbit(apart, gm).pericentre : 0.75 * line;
}

// Two bodies that deflect each other within a step should feel each neighbour at the same moments.
// Otherwise one is kicked before the turn and the other after, which does false work.
Bond bond_of_turn(const Phase& apart, double gm_a, double gm_b, double dt,
                  const Tolerances& tolerances) {
  const double v2 = dot(apart.v, apart.v);
  const double reach = gm_a * gm_b / tolerances.impulse;  // the greatest distance times speed
  const Vector3 spin = cross(apart.x, apart.v);
  if (dot(spin, spin) > reach * reach) return Bond::none;
  const double line = closest_approach(apart.x, plus(apart.x, dt, apart.v));
  if (!(line * line < v2 * dt * dt)) return Bond::none;
  const double least = std::max(line, (gm_a + gm_b) / v2);  // a nearer pass turns them no further
  const double strength = reach / (least * std::sqrt(v2));
  return strength > 200 ? Bond::needed : strength > 1 ? Bond::turn : Bond::none;
}

}  // namespace

Bond bond_between(const Object& a, const Object& b, const Objects& objects) {
  const Tolerances& tolerances = objects.tolerances;
  const double dt = objects.dt;
  // Following an orbit through this angle by kicks takes about as long as the rest of the step.
  const double costly_angle = 100 + 0.1 * static_cast<double>(objects.at.size());
  const Node whole{b.phase.plus(-1, a.phase), a.gm + b.gm};
  if (whole.gm == 0) return Bond::none;
  // A slower pair gains too, since the same kicks then reach both its stars.
  Bond bond = whole.is_faster_than(3 * tolerances.step) ? Bond::slow_orbit : Bond::none;
  if (bond == Bond::slow_orbit && whole.is_faster_than(tolerances.unresolved_time()))
    return Bond::needed;
  if (a.group == nullptr && b.group == nullptr)
    return std::max(bond, bond_of_turn(whole.separation, a.gm, b.gm, dt, tolerances));

  objects.for_each_part(a, tolerances.step, [&](const Part& p) {
    objects.for_each_part(b, tolerances.step, [&](const Part& q) {
      const Phase apart = q.phase.plus(-1, p.phase);
      const double gm = p.gm + q.gm, least = least_distance_within(apart, gm, dt);
      bond = std::max(bond, bond_of_turn(apart, p.gm, q.gm, dt, tolerances));
      const double duration = duration_of_passage(apart, gm, least, tolerances);
      // Neighbours' kicks would have to follow each orbit of the pair, and a group can slow it
      // down.
      const auto bond_of = [&](const Susceptibility& pair, double other_gm) {
        const double angle = pair.frequency * tolerances.step;
        const bool is_minded = angle > 3 && pair.minds(other_gm, least, duration);
        if (is_minded && angle > costly_angle) return Bond::needed;
        return least < 2.5 * pair.size ? Bond::encounter : is_minded ? Bond::tide : Bond::none;
      };
      bond = std::max({bond, bond_of(p.orbit, q.gm), bond_of(q.orbit, p.gm)});
    });
  });
  return bond;
}

}  // namespace galsim::cluster
