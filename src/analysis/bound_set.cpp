// The particles that a clump's own gravity binds to it.
#include <numeric>

#include "analysis/binary_motion.h"
#include "analysis/companions.h"
#include "analysis/own_frame.h"
#include "analysis/unbinding.h"
#include "forces/units.h"
#include "galsim_error.h"
#include "structure.h"
#include "text/words.h"

namespace galsim {
namespace {

// Unbinding a stream ends on one star or a few that happen to move together. They are no remnant,
// unless the whole system is hardly more than they are.
bool is_remnant(const BoundClump& clump, const Particles& bodies) {
  constexpr std::size_t fewest_bodies = 10;
  const double total = std::accumulate(bodies.mass.begin(), bodies.mass.end(), 0.0);
  return clump.rows.size() >= fewest_bodies ||
         clump.mass > total * (clump.rows.size() == 1 ? 0.5 : 0.25);
}

// Tracers do not add to the potential, so one look settles them. It is taken with the members of
// each binary apart, since a tracer may orbit one of the two.
void add_bound_tracers(const Particles& particles, const SolverOptions& options,
                       const Vector3& frame, std::vector<bool>& is_bound) {
  Rows members, tracers;
  for (std::uint32_t row = 0; row < particles.size(); ++row) {
    if (is_bound[row]) members.push_back(row);
    if (particles.mass[row] == 0) tracers.push_back(row);
  }
  if (tracers.empty()) return;
  Unbinding unbinding(particles, options);
  const std::vector<double> potentials =
      unbinding.potentials_at(gravitating_rows(particles, tracers).bodies(), members);
  for (std::size_t k = 0; k < tracers.size(); ++k) {
    is_bound[tracers[k]] = unbinding.kinetic(tracers[k], frame) + potentials[k] < 0;
  }
}

}  // namespace

std::vector<bool> find_bound(const Particles& particles, const SolverOptions& options,
                             const GivenFrame& frame) try {
  require_valid(options);
  require_analysable(particles, frame);
  const Physics& physics = options.physics;
  if (has_logarithmic_potential(physics.law)) {
    throw Error(std::string("nothing can escape under the law ") + name_of(physics.law) +
                ", so it has no bound set");
  }
  if (physics.G < 0) throw Error("a bound set needs a G of 0 or more, not " + rounded(physics.G));
  std::vector<bool> is_bound(particles.size());
  if (!has_any_mass(particles)) return is_bound;

  const auto [bodies, body_of] = merge_binaries(particles, options, /*greatest_share=*/HUGE_VAL);
  const ClumpCentre centre = centre_among(bodies, all_rows(bodies.size()), frame);
  Unbinding unbinding(bodies, options);
  const BoundClump clump = unbinding.self_bound(
      without_companions(bodies, unbinding, centre, frame.position.has_value(), physics.G),
      /*has_fixed_frame=*/frame.velocity.has_value());
  if (!is_remnant(clump, bodies)) return is_bound;

  std::vector<bool> is_member(bodies.size());
  for (const std::uint32_t body : clump.rows) is_member[body] = true;
  for (std::size_t row = 0; row < particles.size(); ++row) {
    is_bound[row] = body_of[row] != MergedBinaries::massless && is_member[body_of[row]];
  }
  add_bound_tracers(particles, options, clump.velocity, is_bound);
  return is_bound;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the bound set");
}

Particles subset(Particles particles, const std::vector<bool>& chosen) {
  if (chosen.size() != particles.size()) {
    throw Error("there are " + counted(particles.size(), "particle") + ", but " +
                counted(chosen.size(), "choice"));
  }
  Rows others;
  for (std::uint32_t row = 0; row < chosen.size(); ++row) {
    if (!chosen[row]) others.push_back(row);
  }
  erase_rows(particles, others);
  return particles;
}

}  // namespace galsim
