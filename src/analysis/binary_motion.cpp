#include "analysis/binary_motion.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "binaries.h"
#include "data/rows.h"
#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

double softening_in_row(const Particles& particles, const Physics& physics, std::size_t row) {
  return particles.softening.empty() ? physics.softening : particles.softening[row];
}

// The search takes longer than the forces do. A galaxy's particles are spared it, because their
// softened wells are not a hundredth as deep as the well that they make together.
bool may_have_binaries(const Particles& particles, const Physics& physics) {
  double deepest = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    if (particles.mass[i] == 0) continue;
    const double softening = softening_in_row(particles, physics, i);
    if (softening == 0) return true;
    deepest = std::max(deepest, particles.mass[i] / softening);
  }
  const CentralSphere sphere = central_sphere(particles.bodies(), all_rows(particles.size()));
  SphereSums sums;
  for (const std::uint32_t row : sphere.rows) {
    sums.add({1, distance(vector_at(particles.position, row), sphere.centre)}, particles.mass[row]);
  }
  return sums.mass > 0 && deepest > 0.01 * sums.mass / (sums.distance / sums.mass);
}

// For each particle, the first row of the outermost binary that it is in, or else its own.
std::vector<std::uint32_t> first_rows_of_binaries(const Particles& particles,
                                                  const SolverOptions& options, double most_mass) {
  std::vector<std::uint32_t> first = all_rows(particles.size());
  if (options.physics.G <= 0 || !may_have_binaries(particles, options.physics)) return first;
  const std::vector<Binary> binaries = find_binaries(particles, options.physics.G, options.threads);
  std::vector<Rows> members(binaries.size());
  for (std::size_t k = 0; k < binaries.size(); ++k) {
    for (const Binary::Member& member : binaries[k].members) {
      const Rows rows =
          member.is_binary ? members[member.index] : Rows{static_cast<std::uint32_t>(member.index)};
      members[k].insert(members[k].end(), rows.begin(), rows.end());
    }
    // The search assumes Newton's law, which does not hold within the softening.
    const auto is_softened = [&](std::uint32_t row) {
      return softening_in_row(particles, options.physics, row) > binaries[k].orbit.a;
    };
    if (binaries[k].mass() > most_mass ||
        std::any_of(members[k].begin(), members[k].end(), is_softened)) {
      continue;
    }
    const std::uint32_t lowest = *std::min_element(members[k].begin(), members[k].end());
    for (const std::uint32_t row : members[k]) first[row] = lowest;
  }
  return first;
}

}  // namespace

MergedBinaries merge_binaries(const Particles& particles, const SolverOptions& options,
                              double greatest_share) {
  const double total = std::accumulate(particles.mass.begin(), particles.mass.end(), 0.0);
  const std::vector<std::uint32_t> first =
      first_rows_of_binaries(particles, options, greatest_share * total);
  Rows kept;
  for (std::uint32_t row = 0; row < particles.size(); ++row) {
    if (first[row] == row && particles.mass[row] > 0) kept.push_back(row);
  }
  MergedBinaries merged{gravitating_rows(particles, kept),
                        std::vector(particles.size(), MergedBinaries::massless)};
  for (std::uint32_t body = 0; body < kept.size(); ++body) merged.body_of[kept[body]] = body;
  Particles& bodies = merged.bodies;
  for (std::uint32_t row = 0; row < particles.size(); ++row) {
    if (first[row] == row) continue;
    const std::uint32_t body = merged.body_of[row] = merged.body_of[first[row]];
    const double share = particles.mass[row] / (bodies.mass[body] += particles.mass[row]);
    for (const auto axes : {&Particles::position, &Particles::velocity}) {
      const Vector3 so_far = vector_at(bodies.*axes, body);
      set_vector(bodies.*axes, body,
                 plus(so_far, share, difference(vector_at(particles.*axes, row), so_far)));
    }
  }
  return merged;
}

}  // namespace galsim
