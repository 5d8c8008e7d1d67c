#include "support/cluster_trial.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "data/vector3.h"
#include "support/cluster_energy.h"
#include "support/plain_sums.h"

namespace galsim::test {
namespace {

constexpr double promised_change_of_size = 1e-5;
// This softening serves only to find the densest part, which would otherwise be any binary.
constexpr double centre_softening = 0.05;

std::optional<std::size_t> row_with_id(const Particles& p, std::int64_t id) {
  if (p.id.empty()) return static_cast<std::size_t>(id - 1);
  const auto found = std::find(p.id.begin(), p.id.end(), id);
  if (found == p.id.end()) return std::nullopt;
  return static_cast<std::size_t>(found - p.id.begin());
}

// The relative change of a binary's semi-major axis, unless a member has escaped.
std::optional<double> change_of_size(const Binary& binary, const Particles& end) {
  const auto i = row_with_id(end, static_cast<std::int64_t>(binary.members[0].index) + 1),
             j = row_with_id(end, static_cast<std::int64_t>(binary.members[1].index) + 1);
  if (!i || !j) return std::nullopt;
  const double r = distance(vector_at(end.position, *i), vector_at(end.position, *j)),
               v = distance(vector_at(end.velocity, *i), vector_at(end.velocity, *j));
  return 1 / (2 / r - v * v / binary.mass()) / binary.orbit.a - 1;
}

// Encounters rightly change some binaries, and chaos decides which. So this is the median over the
// hard ones that the reference leaves alone, if there are enough of them for a median.
double error_of_sizes(const Particles& start, const Particles& end, const Particles& exact) {
  std::vector<double> errors;
  for (const Binary& binary : find_binaries(start, 1, 1)) {
    if (!binary.is_hard() || binary.members[0].is_binary || binary.members[1].is_binary) continue;
    const auto found = change_of_size(binary, end), expected = change_of_size(binary, exact);
    if (found && expected && std::abs(*expected) < promised_change_of_size / 2)
      errors.push_back(std::abs(*found));
  }
  if (errors.size() < 5) return 0;
  std::sort(errors.begin(), errors.end());
  return errors[errors.size() / 2];
}

Structure structure_of_cluster(const Particles& p) { return {p, p.size(), centre_softening}; }

}  // namespace

RunTrial try_cluster_run(const RandomRun& run, int records_in_a_crossing) {
  RunTrial trial;
  trial.description = run.recipe;
  SolverOptions solver = softened(0);
  solver.threads = 1;
  Stepping stepping;
  stepping.external = run.external;
  stepping.events = run.events;
  try {
    Simulation simulation(run.particles, solver, stepping);
    if (simulation.integrator() != Integrator::cluster)
      trial.description += std::string(", by ") + name_of(simulation.integrator());
    ClusterEnergy energy(run.particles, run.external);
    const double interval = energy.crossing_time() / records_in_a_crossing;
    while (simulation.time() < run.until) {
      simulation.run_until(std::min(run.until, simulation.time() + interval));
      energy.measure(simulation);
    }
    trial.energy = energy.worst_error_in_a_crossing() / ClusterEnergy::promised_error;
    trial.has_tightened = !simulation.warnings().empty();

    // Chaos moves whole clumps, so two right runs can differ by more than their count explains. A
    // run that misses one reference is therefore compared with a few others, at other bounds.
    const Particles& end = simulation.particles();
    solver.method = Method::direct;
    trial.radii = HUGE_VAL;
    for (int k = 0; k < 3 && trial.radii > 1; ++k) {
      stepping.energy_error = ClusterEnergy::promised_error / (100 - 10 * k);
      Simulation reference(run.particles, solver, stepping);
      reference.run_until(run.until);
      const Particles& exact = reference.particles();
      trial.radii = structure_of_cluster(end).radii_over_noise(structure_of_cluster(exact));
      trial.binaries = error_of_sizes(run.particles, end, exact) / promised_change_of_size;
    }
  } catch (const Error& error) {
    const bool is_reference = stepping.energy_error.has_value();
    (is_reference ? trial.radii : trial.energy) = HUGE_VAL;
    trial.description += (is_reference ? ": in the reference, " : ": ") + std::string(error.what());
  }
  return trial;
}

}  // namespace galsim::test
