// Writes particles as a table of orbital elements.
#include <algorithm>
#include <cmath>

#include "elements.h"
#include "formats/tables/body_index.h"
#include "formats/tables/csv.h"
#include "formats/tables/element_titles.h"
#include "text/exact_text.h"

namespace galsim {
namespace {

// How far the elements lead from the state that they were made of, relative to its size.
double misfit_of(const Elements& elements, const RelativeState& state, double mu) try {
  const RelativeState found = state_of(elements, mu);
  const auto misfit = [](const std::array<double, 3>& a, const std::array<double, 3>& b) {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]) / std::hypot(b[0], b[1], b[2]);
  };
  return std::max(misfit(found.position, state.position), misfit(found.velocity, state.velocity));
} catch (const Error&) {
  return HUGE_VAL;
}

// Near a parabola, a and M lose their digits, while q and f keep them. Returns whether those two
// are needed. Throws an Error if neither pair would bring the bodies back.
bool needs_q_and_f(const Particles& particles, const std::vector<OsculatingOrbit>& orbits, double G,
                   const Hierarchy& hierarchy) {
  constexpr double good = 1e-11, bearable = 1e-6;
  const std::vector<RelativeState> states = relative_states(particles, hierarchy);
  const std::vector<double> mu = gravitational_parameters(particles.mass, G, hierarchy);
  const auto worst = [&](bool takes_q_and_f) {
    std::pair<double, std::size_t> found{0, 0};
    for (std::size_t row = 0; row < orbits.size(); ++row) {
      if (hierarchy.primary[row] == row) continue;
      const OsculatingOrbit& orbit = orbits[row];
      Elements elements{orbit.a, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.M};
      if (takes_q_and_f) elements.q = orbit.pericentre, elements.f = orbit.f;
      found = std::max(found, {misfit_of(elements, states[row], mu[row]), row});
    }
    return found;
  };
  const auto usual = worst(false);
  if (usual.first <= good) return false;
  const auto best = std::min(usual, worst(true));
  if (best.first <= bearable) return best != usual;
  throw Error("the body in row " + std::to_string(best.second) +
              " moves along the line to its primary, or nearly so, and elements cannot hold that");
}

// A column of times states the unit of time, since a plain table suits more programs than one with
// comments.
void state_units_and_G(const Contents& contents, double G, ElementHeading& heading) {
  if (contents.units) {
    const double seconds = contents.units->time();
    const std::string name = unit_text(seconds, Quantity::time);
    const bool has_name = parse_unit(name, Quantity::time).has_value();
    heading.time_title = "time (" + (has_name ? name : exact_text(seconds) + " s") + ")";
  }
  const bool is_implied =
      contents.units ? std::abs(G / contents.units->G() - 1) < 1e-14
                     : G == 1 && contents.some_units.length == 0 && contents.some_units.mass == 0;
  if (!is_implied) heading.comments += "# G = " + exact_text(G) + "\n";
}

}  // namespace

void write_elements(const std::string& path, Particles particles, Contents contents,
                    const ElementOptions& options) try {
  const double G = contents.physics.value_or(Physics{}).G;
  const std::size_t count = particles.size();
  const std::size_t central =
      options.primary.empty() ? 0 : BodyIndex(contents, particles.id).row_of(options.primary);
  const Hierarchy hierarchy{std::vector(count, central), options.is_jacobi};
  const std::vector<OsculatingOrbit> orbits = orbits_of(particles, G, hierarchy);
  const bool takes_q_and_f = needs_q_and_f(particles, orbits, G, hierarchy);

  ElementHeading heading{{takes_q_and_f ? "q" : "a", "e", "inc (deg)", "Omega (deg)", "omega (deg)",
                          takes_q_and_f ? "f (deg)" : "M (deg)"}};
  if (const double length = contents.units.value_or(contents.some_units).length; length > 0) {
    heading.titles[0] += " (" + unit_text(length, Quantity::length) + ")";
  }
  state_units_and_G(contents, G, heading);
  if (options.is_jacobi) heading.comments += "# coordinates: Jacobi\n";

  particles.resize(contents.dim = 3, count);
  for (std::size_t row = 0; row < count; ++row) {
    const OsculatingOrbit& orbit = orbits[row];
    particles.position[0][row] = takes_q_and_f ? orbit.pericentre : orbit.a;
    particles.position[1][row] = orbit.e;
    particles.position[2][row] = orbit.inc / degree;
    particles.velocity[0][row] = orbit.Omega / degree;
    particles.velocity[1][row] = orbit.omega / degree;
    particles.velocity[2][row] = (takes_q_and_f ? orbit.f : orbit.M) / degree;
  }
  const std::unique_ptr<ParticleWriter> writer = create_element_csv(path, contents, heading);
  writer->write(particles);
  writer->commit();
} catch (const std::bad_alloc&) {
  throw out_of_memory("'" + path + "'");
}

}  // namespace galsim
