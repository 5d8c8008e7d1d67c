#include "support/run_trial.h"

#include <algorithm>
#include <cmath>

#include "data/vector3.h"
#include "support/cluster_trial.h"
#include "support/plain_sums.h"

namespace galsim::test {
namespace {

double tracers_energy_error(const RandomRun& run, const Particles& end) {
  const std::vector<double> before = energies_in_fields(run.particles, run.external),
                            after = energies_in_fields(end, run.external);
  std::vector<double> errors;
  for (std::size_t i = 0; i < end.size(); ++i) errors.push_back(std::abs(after[i] / before[i] - 1));
  std::sort(errors.begin(), errors.end());
  return errors[errors.size() * 99 / 100];
}

void compare_ends(const RandomRun& run, const Particles& end, const Particles& exact,
                  RunTrial& trial) {
  const Structure found(end, run.members, run.softening),
      expected(exact, run.members, run.softening);
  trial.radii = found.radii_over_noise(expected);
  trial.bound_mass = over_noise(found.bound_share, expected.bound_share, run.members);
  for (std::size_t i = run.first_kicked; i < end.size(); ++i) {
    const Vector3 velocity = vector_at(exact.velocity, i);
    const double kick = distance(velocity, vector_at(run.particles.velocity, i));
    trial.kicks =
        std::max(trial.kicks, distance(vector_at(end.velocity, i), velocity) / (0.02 * kick));
  }
}

}  // namespace

double RunTrial::largest() const { return std::max({energy, radii, bound_mass, kicks, binaries}); }

RunTrial try_random_run(std::uint64_t seed, std::size_t max_count) {
  const RandomRun run = make_random_run(seed, max_count);
  // Some runs have no record on the way, and so no check that a record forces.
  const int records = seed / kinds_of_run % 2 == 0 ? 1 : 10;
  if (is_cluster_seed(seed)) return try_cluster_run(run, records);
  RunTrial trial;
  trial.description = run.recipe;
  SolverOptions solver = softened(run.softening);
  solver.threads = 1;
  Stepping stepping;
  stepping.external = run.external;
  Simulation simulation(run.particles, solver, stepping);
  const Energies start(run.particles, run.softening, run.external);
  try {
    for (int k = 1; k <= records; ++k) {
      simulation.run_until(k == records ? run.until : run.until * k / records);
      const Particles& now = simulation.particles();
      const double error =
          start.potential == 0
              ? tracers_energy_error(run, now) / 1e-6
              : (Energies(now, run.softening, run.external).total() - start.total()) /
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
    compare_ends(run, simulation.particles(), reference.particles(), trial);
  }
  return trial;
}

}  // namespace galsim::test
