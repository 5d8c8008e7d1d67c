// tidal_tails [OUT]: a star cluster circles a galaxy with a flat rotation curve, and sheds two
// tails. A star that leaves on the inner side runs ahead, and one on the outer side falls behind.
// Each swings about a guiding centre at R = L / v, which circles at the rate v / R (Binney and
// Tremaine 2008, section 3.2.3). The swings take 2 pi / (sqrt(2) Omega), so over that time they
// cancel.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

#include "galsim.h"

namespace {

const double pi = std::acos(-1.0);
constexpr double orbit = 400, speed = 80, omega = speed / orbit;

// How far a star is ahead of the cluster, along its orbit.
double lead(const galsim::Particles& stars, std::size_t i, double time) {
  const double angle = std::atan2(stars.position[1][i], stars.position[0][i]);
  return orbit * std::remainder(angle - omega * time, 2 * pi);
}

// How fast its guiding centre gains on the cluster.
double drift(const galsim::Particles& stars, std::size_t i) {
  const double spin =
      stars.position[0][i] * stars.velocity[1][i] - stars.position[1][i] * stars.velocity[0][i];
  return orbit * (speed * speed / spin - omega);
}

}  // namespace

int main(int argc, char** argv) try {
  galsim::Particles cluster = galsim::make_king(3, 1000, /*seed=*/1, /*w0=*/4);  // G m = 1
  for (double& x : cluster.position[0]) x += orbit;
  for (double& vy : cluster.velocity[1]) vy += speed;

  galsim::SolverOptions options;
  options.physics.softening = 0.05;
  galsim::Stepping stepping;
  stepping.external = {galsim::parse_external_field("logarithmic:speed=80,core=0")};
  galsim::Simulation simulation(cluster, options, stepping);

  const double first = 40, period = 2 * pi / (std::sqrt(2) * omega);
  simulation.run_until(first);
  const galsim::Particles before = simulation.particles();
  simulation.run_until(first + period);
  const galsim::Particles& after = simulation.particles();
  if (argc > 1) galsim::write_particles(argv[1], after);

  const double jacobi_radius = std::cbrt(1 / (2 * omega * omega));  // where the tide wins
  std::vector<double> ratios;
  std::size_t leading = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double start = lead(before, i, first), end = lead(after, i, first + period);
    if (std::abs(start) < 8 * jacobi_radius) continue;  // the cluster still pulls at it
    ratios.push_back((end - start) / (period * (drift(before, i) + drift(after, i)) / 2));
    if (start > 0) ++leading;
  }
  std::printf("%zu stars lead, and %zu trail\n", leading, ratios.size() - leading);
  if (leading == 0 || leading == ratios.size()) return 1;
  std::sort(ratios.begin(), ratios.end());
  const double median = ratios[ratios.size() / 2];
  std::printf("the tails grow at %.3f times the rate of epicyclic theory\n", median);
  return std::abs(median - 1) < 0.03 ? 0 : 1;
} catch (const galsim::Error& error) {
  std::fprintf(stderr, "tidal_tails: %s\n", error.what());
  return 1;
}
