// Wisdom and Holman's map (1991, AJ 102, 1528) for a star and a few planets, with a planet in each
// lane. Each planet drifts on a Kepler orbit around the centre of mass of the bodies before it, and
// is kicked by what that leaves out.
#pragma once

#include <cstddef>
#include <functional>

#include "data/vector3.h"
#include "simd/isa.h"

namespace galsim::wh {

constexpr std::size_t max_planets = 32;

struct alignas(64) PlanetValues {
  double& operator[](std::size_t i) { return at[i]; }
  double operator[](std::size_t i) const { return at[i]; }
  double at[max_planets];
};

// In Jacobi coordinates. Lanes beyond the last planet hold a harmless orbit.
struct JacobiState {
  PlanetValues position[3], velocity[3];
  Vector3 centre, centre_velocity;  // of mass
  double time;
};

// What stays the same from step to step. In each table, [j][i] is the effect of planet j on i.
struct JacobiSystem {
  std::size_t count = 0;  // of planets
  double star_gm = 0;
  PlanetValues gm{}, mu{};  // mu takes in the star and the planets up to this one
  PlanetValues to_heliocentric[max_planets]{}, to_jacobi[max_planets]{};
  // The squares of the softenings. A planet has a softening of 1 from itself, and so no force.
  PlanetValues star_softening2{}, softening2[max_planets]{};

  // A pair is close if d^2 < (its relative speed times dt / turn)^2 + reach2, where `turn` is the
  // largest angle by which a step may turn the line between them.
  double turn = 1, star_turn = 1;
  PlanetValues star_reach2{}, reach2[max_planets]{};
  PlanetValues hill2[max_planets]{};  // a pair is also close if d^2 < hill2 r^2, at r from the star
  double star_dive = 1;  // the most that a step may change the distance from the star, as a share
  double strongest_kick = 1;  // as a share of a planet's speed

  // Adds the kick of the forces beside gravity, and returns whether it is gentle. It may be empty.
  std::function<bool(JacobiState& state, double dt)> other_kick;
};

// Takes up to `steps` pairs of a kick and a drift. It stops before a kick that finds bodies close,
// and returns the number that it took.
template <Isa isa>
std::size_t map_steps(const JacobiSystem& system, JacobiState& state, double dt, std::size_t steps);

template <Isa isa>
void map_drift(const JacobiSystem& system, JacobiState& state, double dt);
// Returns whether a step of `judged_dt` would have been safe here.
template <Isa isa>
bool map_kick(const JacobiSystem& system, JacobiState& state, double dt, double judged_dt);

}  // namespace galsim::wh
