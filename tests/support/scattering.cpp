#include "support/scattering.h"

#include <cmath>

#include "data/vector3.h"
#include "models/random.h"

namespace galsim::test {
namespace {

// From this far, the single star's tide is under 1e-4 of the binary's own pull.
constexpr double far_from_binary = 50;

// The orbit of a pair, and that of the third star around the pair's centre of mass.
struct ThreeStars {
  ThreeStars(const Particles& p, std::size_t single) {
    const std::size_t i = (single + 1) % 3, j = (single + 2) % 3;
    const auto within = [&](const auto& axes) {
      return difference(vector_at(axes, j), vector_at(axes, i));
    };
    const auto outside = [&](const auto& axes) {
      return plus(difference(vector_at(axes, single), vector_at(axes, i)), -0.5, within(axes));
    };
    inner = orbit_of({within(p.position), within(p.velocity)}, 2);
    outer = orbit_of({outside(p.position), outside(p.velocity)}, 3);
    separation = length(outside(p.position));
  }

  bool have_parted() const {
    return inner.a > 0 && inner.a < 2 && outer.a < 0 && outer.M > 0 && separation > far_from_binary;
  }
  double time_since_pericentre() const { return outer.M * std::sqrt(std::pow(-outer.a, 3) / 3); }

  OsculatingOrbit inner, outer;
  double separation;
};

}  // namespace

Particles make_scattering(std::uint64_t seed) {
  Random random(seed);
  Elements binary, single;
  binary.a = 1;
  binary.e = std::sqrt(random.uniform());
  binary.inc = std::acos(random.uniform(-1, 1));
  for (double* angle : {&binary.Omega, &binary.omega, &binary.M})
    *angle = random.uniform(0, 2 * pi);

  // The star comes with 0.3 of the speed that could break the binary up. Its impact parameter is
  // uniform in area, out to that which gives a pericentre of 4.
  const double speed = 0.3 * std::sqrt(1.5), widest = 4;
  single.a = -3 / (speed * speed);
  single.e = std::sqrt(1 + random.uniform() * (std::pow(1 - widest / single.a, 2) - 1));
  const double anomaly = -std::acosh((1 - far_from_binary / single.a) / single.e);
  single.M = single.e * std::sinh(anomaly) - anomaly;

  return from_elements({1, 1, 1}, {{}, binary, single}, 1, {{}, /*is_jacobi=*/true});
}

ScatteringOutcome follow_scattering(const Particles& particles, Integrator integrator) {
  using Kind = ScatteringOutcome::Kind;
  // The looks are few, so that they seldom cut the integrator's steps short.
  constexpr int looks = 10;
  constexpr double between_looks = 300;
  const double arrival = -ThreeStars(particles, 2).time_since_pericentre();
  const double binary_period = 2 * pi / std::sqrt(2);
  SolverOptions solver = softened(0);
  solver.threads = 1;
  Simulation simulation(particles, solver, Stepping{integrator});
  for (int look = 1; look <= looks; ++look) {
    simulation.run_until(look * between_looks);
    for (std::size_t single = 0; single < 3; ++single) {
      const ThreeStars stars(simulation.particles(), single);
      if (!stars.have_parted()) continue;
      const double delay = simulation.time() - stars.time_since_pericentre() - arrival;
      const Kind prompt = single == 2 ? Kind::flyby : Kind::exchange;
      return {delay > binary_period ? Kind::resonance : prompt, true, single, stars.inner.a,
              stars.inner.e};
    }
  }
  return {};
}

}  // namespace galsim::test
