#include "support/plain_sums.h"

#include <numeric>

#include "data/vector3.h"

namespace galsim::test {
namespace {

using Rows = std::vector<std::size_t>;

Rows first_rows(std::size_t count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), 0U);
  return rows;
}

// At each particle, from the others among `sources`, by a plain sum.
std::vector<double> potentials(const Particles& p, const Rows& sources, double softening) {
  std::vector<double> values(p.size());
  const auto& [x, y, z] = p.position;
  for (const std::size_t j : sources) {
    for (std::size_t i = 0; i < p.size() && p.mass[j] != 0; ++i) {
      const double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
      if (i != j)
        values[i] -= p.mass[j] / std::sqrt(dx * dx + dy * dy + dz * dz + softening * softening);
    }
  }
  return values;
}

Vector3 mean_of(const std::array<std::vector<double>, 3>& axes, const Rows& rows,
                const std::vector<double>& weights) {
  Vector3 mean{};
  double total = 0;
  for (const std::size_t i : rows) {
    total += weights[i];
    for (std::size_t axis = 0; axis < 3; ++axis) mean[axis] += weights[i] * axes[axis][i];
  }
  for (double& value : mean) value = total > 0 ? value / total : 0;
  return mean;
}

double half_square(const Vector3& v) { return dot(v, v) / 2; }

std::vector<double> in_fields(const Particles& p, const ExternalFields& fields) {
  Forces forces(3, p.size(), /*with_potentials=*/true);
  for (const auto& field : fields) field->add_to(forces.field(), p.bodies(), 0, 1);
  return forces.potential;
}

}  // namespace

std::vector<double> energies_in_fields(const Particles& p, const ExternalFields& fields) {
  std::vector<double> energies = in_fields(p, fields);
  for (std::size_t i = 0; i < p.size(); ++i) energies[i] += half_square(vector_at(p.velocity, i));
  return energies;
}

Energies::Energies(const Particles& p, double softening, const ExternalFields& fields) {
  const Rows all = first_rows(p.size());
  const Vector3 centre = mean_of(p.velocity, all, p.mass);
  const std::vector<double> own = potentials(p, all, softening), outer = in_fields(p, fields);
  for (const std::size_t i : all) {
    kinetic += p.mass[i] * half_square(difference(vector_at(p.velocity, i), centre));
    potential += p.mass[i] * own[i] / 2;
    (fields.empty() ? free_motion : orbital) += p.mass[i] * (half_square(centre) + outer[i]);
  }
}

Structure::Structure(const Particles& p, std::size_t member_count, double softening) {
  const Rows members = first_rows(member_count);
  const bool are_tracers = p.mass[0] == 0;
  Rows bound = are_tracers ? first_rows(p.size()) : members, deepest = bound;
  std::vector<double> depth = potentials(p, bound, softening);
  std::sort(deepest.begin(), deepest.end(), [&](auto a, auto b) { return depth[a] < depth[b]; });
  deepest.resize(deepest.size() / 5);
  const Vector3 centre = mean_of(p.position, deepest, p.mass);
  for (const std::size_t i : members) radii.push_back(distance(vector_at(p.position, i), centre));
  std::sort(radii.begin(), radii.end());
  if (are_tracers) return;

  Vector3 frame = mean_of(p.velocity, deepest, p.mass);
  for (std::size_t before = SIZE_MAX; bound.size() < before;) {
    before = bound.size();
    const auto is_free = [&](std::size_t i) {
      return depth[i] + half_square(difference(vector_at(p.velocity, i), frame)) >= 0;
    };
    bound.erase(std::remove_if(bound.begin(), bound.end(), is_free), bound.end());
    depth = potentials(p, bound, softening);
    frame = mean_of(p.velocity, bound, p.mass);
  }
  bound_share = static_cast<double>(bound.size()) / static_cast<double>(members.size());
}

double Structure::share_within(double radius) const {
  const auto within = std::upper_bound(radii.begin(), radii.end(), radius) - radii.begin();
  return static_cast<double>(within) / static_cast<double>(radii.size());
}

double Structure::radii_over_noise(const Structure& expected) const {
  const std::size_t count = expected.radii.size();
  double worst = 0;
  for (const double share : {0.1, 0.5, 0.9}) {
    const double radius = expected.radii[static_cast<std::size_t>(share * double(count))];
    worst = std::max(worst, over_noise(share_within(radius), share, count));
  }
  return worst;
}

double over_noise(double share, double expected, std::size_t count) {
  const double p = std::clamp(expected, 0.05, 0.95);
  return std::abs(share - expected) / (4 * std::sqrt(2 * p * (1 - p) / static_cast<double>(count)));
}

}  // namespace galsim::test
