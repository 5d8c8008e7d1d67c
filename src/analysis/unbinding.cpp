#include "analysis/unbinding.h"

#include <algorithm>
#include <cmath>

#include "data/shrinking_spheres.h"
#include "interruption.h"

namespace galsim {
namespace {

constexpr std::size_t few_bodies = 32;

}  // namespace

BoundClump Unbinding::clump_of(Rows rows, const Vector3& velocity) {
  BoundClump clump{std::move(rows), {}, velocity};
  for (const std::uint32_t row : clump.rows) clump.mass += bodies_.mass[row];
  const Particles members = gravitating_rows(bodies_, clump.rows);
  clump.potentials = solver_.forces(members.bodies(), /*with_potentials=*/true).potential;
  return clump;
}

std::vector<double> Unbinding::potentials_at(const Points& points, const Rows& sources) {
  const Particles masses = gravitating_rows(bodies_, sources);
  solver_.set_sources(masses.bodies());
  return solver_.field_at(points, /*with_potentials=*/true).potential;
}

void Unbinding::hold(const Rows& rows) {
  for (const std::uint32_t row : rows) is_held_[row] = true;
}

// The kinetic energy is that of the two-body problem of the body and all the others, which makes
// the test exact for a pair. A body with most of the mass is what the others are bound to.
double Unbinding::energy(const BoundClump& clump, std::size_t place, const Vector3& frame) const {
  const std::uint32_t row = clump.rows[place];
  const double share_of_others = 1 - bodies_.mass[row] / clump.mass;
  if (share_of_others < 0.5 || is_held_[row]) return -HUGE_VAL;
  return kinetic(row, frame) / share_of_others + clump.potentials[place];
}

// Only the bodies that would stay have a say, so tidal tails cannot drag the frame along. The
// frame settles before any body is dropped, since none is ever taken back. A few bodies have no
// core to speak of, so the centre of mass of them all is tried as well.
void Unbinding::follow_centre_of_mass(BoundClump& clump) const {
  const auto sums_below = [&](double limit, const Vector3& frame) {
    SphereSums sums;
    for (std::size_t k = 0; k < clump.rows.size(); ++k) {
      if (energy(clump, k, frame) >= limit) continue;
      const std::uint32_t row = clump.rows[k];
      sums.add({1, 0, {}, difference(vector_at(bodies_.velocity, row), frame)}, bodies_.mass[row]);
    }
    return sums;
  };
  const auto mean_below = [&](double limit, const Vector3& frame) {
    const SphereSums sums = sums_below(limit, frame);
    return sums.mass > 0 ? plus(frame, 1 / sums.mass, sums.velocity) : frame;
  };
  clump.velocity = mean_below(0, mean_below(0, clump.velocity));
  if (clump.rows.size() > few_bodies) return;
  const Vector3 of_all = mean_below(HUGE_VAL, clump.velocity);
  if (sums_below(0, of_all).mass >= sums_below(0, clump.velocity).mass) clump.velocity = of_all;
}

BoundClump Unbinding::self_bound(BoundClump clump, bool has_fixed_frame) {
  for (double mass_when_summed = clump.mass;;) {
    Interruption::check_this_thread();
    if (!has_fixed_frame) follow_centre_of_mass(clump);
    // Each of a few bodies shifts the frame, so then only the least bound one goes at a time.
    double limit = 0;
    for (std::size_t k = 0; k < clump.rows.size() && clump.rows.size() <= few_bodies; ++k) {
      limit = std::max(limit, energy(clump, k, clump.velocity));
    }
    BoundClump rest{{}, {}, clump.velocity};
    Rows dropped;
    for (std::size_t k = 0; k < clump.rows.size(); ++k) {
      if (energy(clump, k, clump.velocity) < limit) {
        rest.rows.push_back(clump.rows[k]);
        rest.potentials.push_back(clump.potentials[k]);
        rest.mass += bodies_.mass[clump.rows[k]];
      } else {
        dropped.push_back(clump.rows[k]);
      }
    }
    if (dropped.empty() || rest.rows.empty()) return rest;

    // Taking away the potential of a few bodies is quicker than a new sum. The error of the old sum
    // stays, though, so that is renewed before the potential has become much shallower.
    if (rest.mass < 0.7 * mass_when_summed) {
      rest = clump_of(std::move(rest.rows), rest.velocity);
      mass_when_summed = rest.mass;
    } else {
      const std::vector<double> lost =
          potentials_at(gravitating_rows(bodies_, rest.rows).bodies(), dropped);
      for (std::size_t k = 0; k < lost.size(); ++k) rest.potentials[k] -= lost[k];
    }
    clump = std::move(rest);
  }
}

}  // namespace galsim
