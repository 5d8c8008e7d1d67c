#include "integrators/wh/jacobi_chain.h"

#include <cmath>
#include <numeric>

namespace galsim::wh {

void JacobiChain::arrange(const Particles& particles, Nearness nearness) {
  const std::vector<double>& mass = particles.mass;
  std::vector<std::uint32_t> order(particles.size());
  std::iota(order.begin(), order.end(), 0U);
  std::swap(
      order[0],
      order[static_cast<std::size_t>(std::max_element(mass.begin(), mass.end()) - mass.begin())]);
  Vector3 centre = vector_at(particles.position, order[0]);
  Vector3 velocity = vector_at(particles.velocity, order[0]);
  double within = mass[order[0]], nearest = 0;
  for (auto next = order.begin() + 1; next != order.end(); ++next) {
    const auto distance_of = [&](std::uint32_t i) {
      return distance(vector_at(particles.position, i), centre);
    };
    const auto inverse_size = [&](std::uint32_t i) {
      const Vector3 v = difference(vector_at(particles.velocity, i), velocity);
      const double heat = dot(v, v) / (physics_.G * (within + mass[i]));
      return 2 / distance_of(i) - (nearness == Nearness::semi_major_axis ? heat : 0);
    };
    std::iter_swap(next, std::min_element(next, order.end(), [&](auto i, auto j) {
                     return inverse_size(i) > inverse_size(j);
                   }));
    if (nearest == 0) nearest = distance_of(*next);
    within += mass[*next];
    const double share = mass[*next] / within;
    centre = plus(centre, share, difference(vector_at(particles.position, *next), centre));
    velocity = plus(velocity, share, difference(vector_at(particles.velocity, *next), velocity));
  }
  arrange(particles, std::move(order), nearest > 0 ? std::ldexp(1.0, std::ilogb(nearest)) : 1);
}

void JacobiChain::arrange(const Particles& particles, std::vector<std::uint32_t> order,
                          double unit) {
  if (order == order_ && unit == unit_) return;
  order_ = std::move(order), unit_ = unit;
  const std::size_t count = system_.count = order_.size() - 1;
  const double G = physics_.G / (unit * unit * unit);
  double within = system_.star_gm = G * particles.mass[order_[0]];
  for (std::size_t i = 0; i < max_planets; ++i) {
    system_.gm[i] = i < count ? G * particles.mass[order_[i + 1]] : 0;
    system_.mu[i] = i < count ? within += system_.gm[i] : 1e-30 * within;
  }

  // A vast softening hides two bodies from each other. The factor on a reach allows for how far a
  // pair that is not close may still move in half a step.
  const double* const radii = radii_of(particles, contacts_);
  const auto set_pair = [&](std::size_t a, std::size_t b, double factor, double& softening2,
                            double& reach2) {
    softening2 = 1e30, reach2 = 0;
    if (a == b || b > count) return;
    const std::uint32_t i = order_[a], j = order_[b];
    if (particles.mass[i] == 0 && particles.mass[j] == 0) return;
    const KernelSoftening softening(physics_.law, std::max(softening_of(particles, i, physics_),
                                                           softening_of(particles, j, physics_)) /
                                                      unit);
    const double touch = radii != nullptr ? radii[i] + radii[j] : 0;
    const double reach =
        std::max(std::max(touch, contacts_.encounter_distance) / unit, softening.support);
    softening2 = softening.plummer2;
    reach2 = factor * reach * reach + (a > 0 ? softening2 : 0);
  };
  for (std::size_t i = 0; i < round_up(count, 8); ++i) {
    set_pair(0, i + 1, 2.1, system_.star_softening2[i], system_.star_reach2[i]);
    const double inner = i > 0 ? system_.mu[i - 1] : system_.star_gm;
    for (std::size_t j = 0; j < count; ++j) {
      set_pair(j + 1, i + 1, 1.3, system_.softening2[j][i], system_.reach2[j][i]);
      // Within a few Hill radii two bodies rule each other's motion, however light they are.
      const double hill = std::cbrt((system_.gm[i] + system_.gm[j]) / (3 * system_.star_gm));
      system_.hill2[j][i] = i != j ? std::pow(std::min(4 * hill, 0.4), 2) : 0;
      system_.to_heliocentric[j][i] = j < i && i < count ? system_.gm[j] / system_.mu[j] : 0;
      // The inner bodies' centre of mass recoils from the outer ones.
      system_.to_jacobi[j][i] = j >= i ? system_.gm[j] / inner : 0;
    }
  }
}

Vector3 JacobiChain::to_jacobi(const Axes& inertial, double factor, PlanetValues* jacobi) const {
  Vector3 centre = vector_at(inertial, order_[0]);
  for (std::size_t i = 0; i < system_.count; ++i) {
    const Vector3 offset = difference(vector_at(inertial, order_[i + 1]), centre);
    for (std::size_t axis = 0; axis < 3; ++axis) jacobi[axis][i] += offset[axis] * (factor / unit_);
    centre = plus(centre, system_.gm[i] / system_.mu[i], offset);
  }
  return centre;
}

void JacobiChain::from_jacobi(const PlanetValues* jacobi, Vector3 centre, Axes& inertial) const {
  for (std::size_t i = system_.count; i-- > 0;) {
    const Vector3 offset{jacobi[0][i], jacobi[1][i], jacobi[2][i]};
    centre = plus(centre, -unit_ * system_.gm[i] / system_.mu[i], offset);
    set_vector(inertial, order_[i + 1], plus(centre, unit_, offset));
  }
  set_vector(inertial, order_[0], centre);
}

JacobiState JacobiChain::state_of(const Particles& particles, double time) const {
  JacobiState state{};
  for (std::size_t i = system_.count; i < max_planets; ++i) state.position[0][i] = 1;
  state.centre = to_jacobi(particles.position, 1, state.position);
  state.centre_velocity = to_jacobi(particles.velocity, 1, state.velocity);
  state.time = time;
  return state;
}

void JacobiChain::place(const JacobiState& state, Particles& particles) const {
  from_jacobi(state.position, state.centre, particles.position);
  from_jacobi(state.velocity, state.centre_velocity, particles.velocity);
}

void JacobiChain::add_kick(const Axes& rates, double dt, JacobiState& state) const {
  state.centre_velocity = plus(state.centre_velocity, dt, to_jacobi(rates, dt, state.velocity));
}

// What the corrector leaves of the error goes as the square of a kick. So the step is shortened
// further where the planets are heavy, as judged at their conjunctions.
JacobiChain::Pace JacobiChain::pace_of(const JacobiState& state, double accuracy) const {
  const double usual_kick = accuracy / 1500;  // as a share of the speed
  double mean[max_planets], size[max_planets];
  Pace pace{HUGE_VAL, HUGE_VAL};
  for (std::size_t i = 0; i < system_.count; ++i) {
    const auto &x = state.position, &v = state.velocity;
    const OrbitTimescales orbit =
        timescales_of({x[0][i], x[1][i], x[2][i]}, {v[0][i], v[1][i], v[2][i]}, system_.mu[i]);
    mean[i] = orbit.mean;
    size[i] = std::cbrt(system_.mu[i] * orbit.mean * orbit.mean);
    pace.fastest_orbit = std::min(pace.fastest_orbit, orbit.mean);
    pace.step = std::min(pace.step, accuracy * timescale_to_resolve(orbit));
  }
  const double shortest = pace.step / 8;
  for (std::size_t i = 0; i < system_.count; ++i) {
    for (std::size_t j = 0; j < system_.count; ++j) {
      if (j == i || system_.gm[j] == 0) continue;
      const double inner = std::min(size[i], size[j]), outer = std::max(size[i], size[j]);
      const double ratio = inner / std::max(outer - inner, 0.3 * outer);
      const double shape = ratio * ratio * (size[i] < size[j] ? std::min(1.0, 2 * ratio) : 2);
      const double perturbation = system_.gm[j] / system_.star_gm * shape;
      pace.step = std::min(pace.step, std::max(shortest, usual_kick * mean[i] / perturbation));
    }
  }
  return pace;
}

}  // namespace galsim::wh
