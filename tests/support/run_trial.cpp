#include "support/run_trial.h"

#include <algorithm>
#include <cmath>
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

// The fields are static, so the whole energy changes by as much as the internal energy errs.
struct Energies {
  Energies(const Particles& p, const RandomRun& run) {
    const Rows all = first_rows(p.size());
    const Vector3 centre = mean_of(p.velocity, all, p.mass);
    const std::vector<double> own = potentials(p, all, run.softening),
                              outer = in_fields(p, run.external);
    for (const std::size_t i : all) {
      kinetic += p.mass[i] * half_square(difference(vector_at(p.velocity, i), centre));
      potential += p.mass[i] * own[i] / 2;
      if (!run.external.empty()) orbital += p.mass[i] * (half_square(centre) + outer[i]);
    }
  }

  double total() const { return kinetic + potential + orbital; }
  // As the manual defines it for a system that is not hot.
  double scale() const {
    return std::clamp(std::abs(kinetic + potential), -potential / 4, -potential);
  }

  double kinetic = 0, potential = 0, orbital = 0;
};

double tracers_energy_error(const RandomRun& run, const Particles& end) {
  const std::vector<double> before = in_fields(run.particles, run.external),
                            after = in_fields(end, run.external);
  std::vector<double> errors;
  for (std::size_t i = 0; i < end.size(); ++i) {
    errors.push_back(std::abs((after[i] + half_square(vector_at(end.velocity, i))) /
                                  (before[i] + half_square(vector_at(run.particles.velocity, i))) -
                              1));
  }
  std::sort(errors.begin(), errors.end());
  return errors[errors.size() * 99 / 100];
}

// The members' distances from their densest part, in rising order, and the share that is bound.
struct Structure {
  Structure(const Particles& p, const RandomRun& run) {
    const Rows members = first_rows(run.members);
    const bool are_tracers = p.mass[0] == 0;
    Rows bound = are_tracers ? first_rows(p.size()) : members, deepest = bound;
    std::vector<double> depth = potentials(p, bound, run.softening);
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
      depth = potentials(p, bound, run.softening);
      frame = mean_of(p.velocity, bound, p.mass);
    }
    bound_share = static_cast<double>(bound.size()) / static_cast<double>(members.size());
  }

  double share_within(double radius) const {
    const auto within = std::upper_bound(radii.begin(), radii.end(), radius) - radii.begin();
    return static_cast<double>(within) / static_cast<double>(radii.size());
  }

  std::vector<double> radii;
  double bound_share = 0;
};

// Orbits are chaotic, so two right runs differ as two samples do. This is the difference between
// two shares of `count` particles, over four times its standard error.
double over_noise(double share, double expected, std::size_t count) {
  const double p = std::clamp(expected, 0.05, 0.95);
  return std::abs(share - expected) / (4 * std::sqrt(2 * p * (1 - p) / static_cast<double>(count)));
}

void compare_ends(const RandomRun& run, const Particles& end, const Particles& exact,
                  RunTrial& trial) {
  const Structure found(end, run), expected(exact, run);
  for (const double share : {0.1, 0.5, 0.9}) {
    const double radius = expected.radii[static_cast<std::size_t>(share * double(run.members))];
    trial.radii = std::max(trial.radii, over_noise(found.share_within(radius), share, run.members));
  }
  trial.bound_mass = over_noise(found.bound_share, expected.bound_share, run.members);
  for (std::size_t i = run.first_kicked; i < end.size(); ++i) {
    const Vector3 velocity = vector_at(exact.velocity, i);
    const double kick = distance(velocity, vector_at(run.particles.velocity, i));
    trial.kicks =
        std::max(trial.kicks, distance(vector_at(end.velocity, i), velocity) / (0.02 * kick));
  }
}

}  // namespace

double RunTrial::largest() const { return std::max({energy, radii, bound_mass, kicks}); }

RunTrial try_random_run(std::uint64_t seed, std::size_t max_count) {
  const RandomRun run = make_random_run(seed, max_count);
  RunTrial trial;
  trial.description = run.recipe;
  SolverOptions solver = softened(run.softening);
  solver.threads = 1;
  Stepping stepping;
  stepping.external = run.external;
  Simulation simulation(run.particles, solver, stepping);
  const Energies start(run.particles, run);
  // Some runs have no record on the way, and so no check that a record forces.
  const int records = seed / kinds_of_run % 2 == 0 ? 1 : 10;
  try {
    for (int k = 1; k <= records; ++k) {
      simulation.run_until(k == records ? run.until : run.until * k / records);
      const Particles& now = simulation.particles();
      const double error = start.potential == 0 ? tracers_energy_error(run, now) / 1e-6
                                                : (Energies(now, run).total() - start.total()) /
                                                      (1e-3 * start.scale());
      trial.energy = std::max(trial.energy, std::abs(error));
    }
  } catch (const Error& error) {
    trial.energy = HUGE_VAL;
    trial.description += std::string(": ") + error.what();
    return trial;
  }
  trial.has_tightened = !simulation.warnings().empty();

  // The end of a dissolving satellite differs between two right runs by more than its count
  // explains. So a run that misses one reference is compared with a few others, at slightly other
  // steps.
  solver.accuracy = 1e-3;
  trial.radii = trial.bound_mass = HUGE_VAL;
  for (int k = 0; k < 4 && std::max(trial.radii, trial.bound_mass) > 1; ++k) {
    stepping.dt = run.tiny_step * (1 - 0.05 * k);
    Simulation reference(run.particles, solver, stepping);
    reference.run_until(run.until);
    trial.radii = 0;
    compare_ends(run, simulation.particles(), reference.particles(), trial);
  }
  return trial;
}

}  // namespace galsim::test
