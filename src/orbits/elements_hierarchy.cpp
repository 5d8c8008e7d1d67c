// The elements of a whole system, in which each body orbits a primary. For Jacobi coordinates, see
// Murray and Dermott, Solar System Dynamics (1999), section 9.5.
#include <algorithm>
#include <numeric>
#include <string>

#include "elements.h"
#include "galsim_error.h"

namespace galsim {
namespace {

// Adds `weight` times `step` to the state.
void shift_state(RelativeState& state, double weight, const RelativeState& step) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    state.position[axis] += weight * step.position[axis];
    state.velocity[axis] += weight * step.velocity[axis];
  }
}

// One body's orbit around its primary.
struct SatelliteLink {
  std::size_t body, primary;
  double mass = 0;   // of both sides together
  double share = 0;  // how far towards the body this orbit moves the centre that later ones orbit
};

// For each body, how many primaries lie between it and the central one, that included.
std::vector<std::size_t> depths_in(const std::vector<std::size_t>& primary) {
  const std::size_t count = primary.size(), unknown = count;
  std::vector<std::size_t> depth(count, unknown), chain;
  for (std::size_t i = 0; i < count; ++i) {
    if (primary[i] >= count) throw Error("no body has the row " + std::to_string(primary[i]));
    if (primary[i] == i) depth[i] = 0;
  }
  if (std::count(depth.begin(), depth.end(), 0) > 1) {
    throw Error("only one body, the central one, can be its own primary");
  }
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t at = i; depth[at] == unknown; at = primary[at]) {
      if (chain.size() == count) throw Error("some bodies are each other's primaries");
      chain.push_back(at);
    }
    for (; !chain.empty(); chain.pop_back()) depth[chain.back()] = depth[primary[chain.back()]] + 1;
  }
  return depth;
}

// Moons come before their planets, and the satellites of one primary are in the order of the rows.
std::vector<SatelliteLink> links_of(std::vector<double> masses, const Hierarchy& hierarchy) {
  std::vector<std::size_t> primary = hierarchy.primary;
  if (primary.empty()) primary.resize(masses.size(), 0);
  if (primary.size() != masses.size()) throw Error("each body needs one primary");
  const std::vector<std::size_t> depth = depths_in(primary);
  std::vector<SatelliteLink> links;
  links.reserve(masses.size());
  for (std::size_t i = 0; i < masses.size(); ++i) {
    if (primary[i] != i) links.push_back({i, primary[i]});
  }
  const auto is_deeper = [&](const SatelliteLink& a, const SatelliteLink& b) {
    return depth[a.body] > depth[b.body];
  };
  if (!hierarchy.primary.empty()) std::stable_sort(links.begin(), links.end(), is_deeper);
  for (SatelliteLink& link : links) {
    link.mass = masses[link.primary] + masses[link.body];
    if (!hierarchy.is_jacobi || link.mass == 0) continue;
    link.share = masses[link.body] / link.mass;
    masses[link.primary] = link.mass;
  }
  return links;
}

// Returns what `compute` does, but any Error names the body.
template <class Compute>
auto naming_body(std::size_t row, const Compute& compute) try {
  return compute();
} catch (const Error& error) {
  throw Error("for the body in row " + std::to_string(row) + ", " + error.what());
}

}  // namespace

std::vector<double> gravitational_parameters(const std::vector<double>& masses, double G,
                                             const Hierarchy& hierarchy) {
  std::vector<double> mu(masses.size());
  for (const SatelliteLink& link : links_of(masses, hierarchy)) mu[link.body] = G * link.mass;
  return mu;
}

Particles from_elements(const std::vector<double>& masses, const std::vector<Elements>& elements,
                        double G, const Hierarchy& hierarchy) {
  const std::size_t count = masses.size();
  if (elements.size() != count) throw Error("each body needs one mass and one set of elements");
  const std::vector<SatelliteLink> links = links_of(masses, hierarchy);
  // A body's centre is the point that its next satellite orbits, relative to the body itself.
  std::vector<RelativeState> states(count), centres(count);
  for (const SatelliteLink& link : links) {
    const RelativeState orbit =
        naming_body(link.body, [&] { return state_of(elements[link.body], G * link.mass); });
    states[link.body] = orbit;
    shift_state(states[link.body], 1, centres[link.primary]);
    shift_state(states[link.body], -1, centres[link.body]);
    shift_state(centres[link.primary], link.share, orbit);
  }
  for (auto link = links.rbegin(); link != links.rend(); ++link) {
    shift_state(states[link->body], 1, states[link->primary]);
  }

  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  RelativeState centre_of_mass;
  for (std::size_t i = 0; i < count && total > 0; ++i) {
    shift_state(centre_of_mass, masses[i] / total, states[i]);
  }
  Particles particles(3, count);
  particles.mass = masses;
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      particles.position[axis][i] = states[i].position[axis] - centre_of_mass.position[axis];
      particles.velocity[axis][i] = states[i].velocity[axis] - centre_of_mass.velocity[axis];
    }
  }
  return particles;
}

std::vector<RelativeState> relative_states(const Particles& particles, const Hierarchy& hierarchy) {
  std::vector<RelativeState> states(particles.size()), centres(particles.size());
  for (const auto& [body, primary, mass, share] : links_of(particles.mass, hierarchy)) {
    RelativeState& state = states[body];
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      state.position[axis] = particles.position[axis][body] - particles.position[axis][primary];
      state.velocity[axis] = particles.velocity[axis][body] - particles.velocity[axis][primary];
    }
    shift_state(state, 1, centres[body]);
    shift_state(state, -1, centres[primary]);
    shift_state(centres[primary], share, state);
  }
  return states;
}

std::vector<OsculatingOrbit> orbits_of(const Particles& particles, double G,
                                       const Hierarchy& hierarchy) {
  const std::vector<RelativeState> states = relative_states(particles, hierarchy);
  std::vector<OsculatingOrbit> orbits(particles.size());
  for (const SatelliteLink& link : links_of(particles.mass, hierarchy)) {
    orbits[link.body] =
        naming_body(link.body, [&] { return orbit_of(states[link.body], G * link.mass); });
  }
  return orbits;
}

}  // namespace galsim
