#include "support/cluster_energy.h"

#include <numeric>

#include "support/plain_sums.h"

namespace galsim::test {

ClusterEnergy::ClusterEnergy(const Particles& start, ExternalFields fields)
    : fields_(std::move(fields)) {
  Energies energies(start, 0, fields_);
  start_ = energies.total(), start_free_motion_ = energies.free_motion;
  for (const Binary& binary : find_binaries(start, 1, 1))
    energies.kinetic -= binary.kinetic, energies.potential -= binary.potential;
  own_ = energies.scale();
  const double mass = std::accumulate(start.mass.begin(), start.mass.end(), 0.0);
  crossing_time_ = mass / std::pow(2 * own_ / mass, 1.5);
}

void ClusterEnergy::measure(Simulation& simulation) {
  const Energies now(simulation.particles(), 0, fields_);
  double change = now.total() - start_;
  // Escapers make the rest recoil, and the ledger is kept in the frame of the file.
  if (!simulation.events().empty())
    change += now.free_motion - start_free_motion_ + simulation.status().ledger.energy();
  const Reading latest{simulation.time(), change / own_};
  for (const Reading& earlier : readings_) {
    const double error = std::abs(latest.error - earlier.error);
    if (latest.time - earlier.time <= 1.001 * crossing_time_)
      worst_ = std::isnan(error) ? HUGE_VAL : std::max(worst_, error);
  }
  readings_.push_back(latest);
}

}  // namespace galsim::test
