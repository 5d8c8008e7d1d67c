#include "formats/implied_gravity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/sample.h"

namespace galsim {
namespace {

using Vector = std::array<double, 3>;

struct Body {
  double mass;  // with that of the particles that it stands for
  Vector position, velocity;
};

Vector minus(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
double distance(const Vector& a, const Vector& b) {
  return std::sqrt(dot(minus(a, b), minus(a, b)));
}

double mass_of(const std::vector<Body>& bodies, std::size_t count) {
  double mass = 0;
  for (std::size_t i = 0; i < count; ++i) mass += bodies[i].mass;
  return mass;
}

// From the heaviest down. One that is heavy by itself, such as a star, stands for no others.
std::vector<Body> bodies_of(const Particles& sample, std::size_t count) {
  const double sampled = std::accumulate(sample.mass.begin(), sample.mass.end(), 0.0);
  const double weight = static_cast<double>(count) / static_cast<double>(sample.size());
  std::vector<Body> bodies(sample.size());
  for (std::size_t i = 0; i < bodies.size(); ++i) {
    bodies[i].mass = std::abs(sample.mass[i]) * (sample.mass[i] > 0.05 * sampled ? 1 : weight);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(sample.dim); ++axis) {
      bodies[i].position[axis] = sample.position[axis][i];
      bodies[i].velocity[axis] = sample.velocity[axis][i];
    }
  }
  std::stable_sort(bodies.begin(), bodies.end(),
                   [](const Body& a, const Body& b) { return a.mass > b.mass; });
  return bodies;
}

// Seen from afar, a primary and its close companions act as one body, as a binary star does on a
// circumbinary planet. The companions are among the first `count` bodies.
Body with_companions(const std::vector<Body>& bodies, std::size_t count, const Body& primary,
                     double reach) {
  Body group{};
  for (std::size_t j = 0; j < count; ++j) {
    const Body& body = bodies[j];
    if (body.mass == 0 || distance(body.position, primary.position) > reach) continue;
    group.mass += body.mass;
    const double share = body.mass / group.mass;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      group.position[axis] += share * (body.position[axis] - group.position[axis]);
      group.velocity[axis] += share * (body.velocity[axis] - group.velocity[axis]);
    }
  }
  return group;
}

Orbit orbit_around(const Body& primary, const Body& body) {
  const Vector x = minus(body.position, primary.position);
  const Vector v = minus(body.velocity, primary.velocity);
  const double r = std::sqrt(dot(x, x)), mass = body.mass + primary.mass, radial = dot(x, v) / r;
  return {dot(v, v) * r / mass, (dot(v, v) - radial * radial) * r / mass};
}

std::vector<Orbit> orbits_of(const std::vector<Body>& bodies, double total) {
  constexpr std::size_t few = 8, most_primaries = 16;
  std::vector<Orbit> orbits;
  if (mass_of(bodies, std::min(few, bodies.size())) <= total / 2) return orbits;
  for (std::size_t i = 1; i < bodies.size(); ++i) {
    const std::size_t primaries = std::min(i, most_primaries);
    Orbit orbit{};
    double densest = 0;
    for (std::size_t j = 0; j < primaries; ++j) {
      const double r = distance(bodies[i].position, bodies[j].position);
      const double density = (bodies[i].mass + bodies[j].mass) / r / r / r;
      if (r == 0 || !(density > densest)) continue;
      densest = density;
      orbit = orbit_around(with_companions(bodies, primaries, bodies[j], 0.7 * r), bodies[i]);
    }
    orbits.push_back(orbit);
  }
  return orbits;
}

// The bodies nearest to the centre that hold this much mass, and at least two.
std::vector<Body> nearest(std::vector<Body> bodies, const Vector& centre, double mass) {
  std::sort(bodies.begin(), bodies.end(), [&](const Body& a, const Body& b) {
    return dot(minus(a.position, centre), minus(a.position, centre)) <
           dot(minus(b.position, centre), minus(b.position, centre));
  });
  std::size_t count = 0;
  for (; count < bodies.size() && (mass > 0 || count < 2); ++count) mass -= bodies[count].mass;
  bodies.resize(count);
  return bodies;
}

void measure_core(const std::vector<Body>& bodies, ImpliedGravity& found) {
  constexpr std::size_t trials = 8;
  std::vector<Body> core;
  found.radius = HUGE_VAL;
  for (std::size_t k = 0; k < trials; ++k) {
    const Vector& centre = bodies[k * bodies.size() / trials].position;
    std::vector<Body> near = nearest(bodies, centre, found.mass / 4);
    const double radius = distance(near[near.size() / 2].position, centre);
    if (k > 0 && !(radius < found.radius)) continue;
    found.radius = radius;
    core = std::move(near);
  }
  const double mass = mass_of(core, core.size());
  Vector drift{};
  for (const Body& body : core) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      drift[axis] += body.mass / mass * (body.velocity[axis] - core[0].velocity[axis]);
    }
  }
  std::vector<double> speeds;
  for (const Body& body : core) {
    const double speed = distance(minus(body.velocity, core[0].velocity), drift);
    speeds.push_back(std::isnan(speed) ? HUGE_VAL : speed);
  }
  std::sort(speeds.begin(), speeds.end());
  found.speed = speeds[speeds.size() / 2];
  found.G = found.speed * found.speed * found.radius / mass;
}

}  // namespace

std::optional<ImpliedGravity> implied_gravity(ParticleReader& input) try {
  const std::size_t count = input.contents().count;
  if (count < 2) return std::nullopt;
  const std::vector<Body> bodies = bodies_of(sample_of(input), count);
  ImpliedGravity found{count, mass_of(bodies, bodies.size()), 0, 0, 0, {}};
  if (!(found.mass > 0)) return std::nullopt;
  measure_core(bodies, found);
  found.orbits = orbits_of(bodies, found.mass);
  return found;
} catch (const Error&) {
  return std::nullopt;  // reading it all will name the first fault
}

}  // namespace galsim
