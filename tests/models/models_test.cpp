// Hernquist's and King's spheres, and the solar system.
#include "models.h"

#include <algorithm>
#include <cmath>

#include "particle_files.h"
#include "simulation.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

double length_in(const std::array<std::vector<double>, 3>& axes, std::size_t i) {
  return std::hypot(axes[0][i], axes[1][i], axes[2][i]);
}

std::vector<double> sorted_radii(const Particles& stars) {
  std::vector<double> radii;
  for (std::size_t i = 0; i < stars.size(); ++i) radii.push_back(length_in(stars.position, i));
  std::sort(radii.begin(), radii.end());
  return radii;
}

double radius_holding(const std::vector<double>& radii, double share) {
  return radii[static_cast<std::size_t>(share * static_cast<double>(radii.size()))];
}

TEST(Hernquist, HasItsProfileAndDispersion) {
  const Particles stars = make_hernquist(3, 100'000, 1);
  const std::vector<double> radii = sorted_radii(stars);
  for (const double r : {0.2, 1.0, 10.0}) {
    const auto inside = std::lower_bound(radii.begin(), radii.end(), r) - radii.begin();
    const double mass = std::pow(r / (1 + r), 2);
    EXPECT_NEAR(static_cast<double>(inside) * stars.mass[0], mass, 4 * std::sqrt(mass / 1e5)) << r;
  }
  // Equation 10 of Hernquist 1990, which comes from Jeans's equation and not from f.
  const auto variance = [](double r) {
    return r * std::pow(1 + r, 3) * std::log1p(1 / r) -
           r / (1 + r) * (25 + r * (52 + r * (42 + 12 * r))) / 12;
  };
  for (const double outer : {0.1, 1.0, 10.0}) {
    double sum = 0, count = 0;
    for (std::size_t i = 0; i < stars.size(); ++i) {
      const double r = length_in(stars.position, i);
      if (r > outer || r < outer / 10) continue;
      sum += std::pow(length_in(stars.velocity, i), 2) / (3 * variance(r));
      ++count;
    }
    EXPECT_NEAR(sum / count, 1, 4 / std::sqrt(count)) << outer;
  }
}

TEST(King, HasHenonsUnitsAtEveryDepth) {
  for (const double w0 : {0.1, 3.0, 9.0, 20.0}) {
    const Particles stars = make_king(3, 30'000, 1, w0);
    const std::vector<double> radii = sorted_radii(stars);
    double kinetic = 0, potential = 0;
    for (std::size_t i = 0; i < stars.size(); ++i) {
      kinetic += stars.mass[i] * std::pow(length_in(stars.velocity, i), 2) / 2;
      potential -= stars.mass[i] * stars.mass[i] * static_cast<double>(i) / radii[i];
    }
    EXPECT_NEAR(kinetic, 0.25, 0.005) << w0;
    EXPECT_NEAR(potential, -0.5, 0.01) << w0;
  }
}

// King 1966, table II: log10 of the tidal radius over the core radius, sqrt(9 sigma^2 / (4 pi
// rho)).
TEST(King, HasThePublishedConcentration) {
  for (const auto& [w0, concentration] : {std::pair{3.0, 0.672}, std::pair{6.0, 1.255}}) {
    const std::vector<double> radii = sorted_radii(make_king(3, 200'000, 2, w0));
    double depth = -1 / radii.back();
    for (const double r : radii) depth += 1 / (r * 200'000);
    const double share = 0.002, density = share / std::pow(radius_holding(radii, share), 3);
    const double core = std::sqrt(3 * depth / w0 / density);
    EXPECT_NEAR(std::log10(radii.back() / core), concentration, 0.04) << w0;
  }
}

TEST(Spheres, SlowStayInEquilibrium) {
  for (const Model model : {Model::hernquist, Model::king}) {
    SolverOptions options;
    options.physics = physics_for(model, 0);
    options.accuracy = 1e-2;
    options.threads = 1;
    const Particles start = make_model(model, 3, 20'000, 1, options.physics);
    const std::vector<double> before = sorted_radii(start);
    Simulation simulation(start, options, Integrator::leapfrog, 1.0 / 32);
    for (int look = 0; look < 3; ++look) {
      simulation.advance(50);
      const std::vector<double> now = sorted_radii(simulation.particles());
      for (const double share : {0.1, 0.25, 0.5, 0.8}) {
        EXPECT_NEAR(radius_holding(now, share) / radius_holding(before, share), 1, 0.04) << share;
      }
    }
  }
}

// JPL's ephemeris puts Mars here at J2000. The model lacks Pluto, whose share of the
// centre of mass is 2e-7 AU.
TEST(SolarSystem, MarsIsWhereTheEphemerisHasIt) {
  const Particles bodies = make_solar_system();
  const double position[] = {1.383579466, -0.016212041, -0.034261526};
  const double per_day[] = {6.768779e-4, 1.5179841e-2, 3.015574e-4};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    EXPECT_NEAR(bodies.position[axis][4], position[axis], 1e-6);
    EXPECT_NEAR(bodies.velocity[axis][4] / 58.13244, per_day[axis], 1e-9);
  }
}

// The heliocentric longitudes of DE440 at JD 2488070.0, in degrees.
TEST(SolarSystem, ThePlanetsAreWhereTheEphemerisHasThemACenturyLater) {
  const double longitudes[] = {-54.569,  19.131,   99.722, 66.442,
                               -170.367, -161.391, 19.150, 164.181};
  Simulation simulation(make_solar_system());
  simulation.run_until(36525 * 0.01720209895);
  const auto& [x, y, z] = simulation.particles().position;
  for (std::size_t i = 1; i < x.size(); ++i) {
    const double longitude = std::atan2(y[i] - y[0], x[i] - x[0]) * 180 / std::acos(-1.0);
    EXPECT_NEAR(longitude, longitudes[i - 1], 0.1) << i;
  }
}

// The osculating heliocentric semi-major axes at J2000, as JPL's Horizons gives them.
TEST(SolarSystem, ThePlanetsHaveTheirOrbitsInBothDimensions) {
  const double axes[] = {0.387098, 0.723327, 0.999996, 1.523679,
                         5.204267, 9.582017, 19.2294,  30.1036};
  for (const int dim : {2, 3}) {
    const Particles bodies = make_solar_system(dim);
    ASSERT_EQ(bodies.size(), fixed_count(Model::solar_system));
    for (std::size_t i = 1; i < bodies.size(); ++i) {
      double r2 = 0, v2 = 0;
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
        r2 += std::pow(bodies.position[axis][i] - bodies.position[axis][0], 2);
        v2 += std::pow(bodies.velocity[axis][i] - bodies.velocity[axis][0], 2);
      }
      const double mass = 1 + bodies.mass[i], a = 1 / (2 / std::sqrt(r2) - v2 / mass);
      EXPECT_NEAR(a / axes[i - 1], 1, 1e-5) << i;
    }
  }
}

TEST(Generate, WritesTheNewModelsAndRefusesWrongCalls) {
  const Sandbox box;
  box.check("gal generate solar-system -o s.hdf5 && gal generate king -n 50 --w0 9 -o k.csv");
  EXPECT_EQ(read_particles(box.path("s.hdf5")).position, make_solar_system().position);
  EXPECT_EQ(open_particles(box.path("s.hdf5"))->contents().physics->softening, 0);
  EXPECT_EQ(read_particles(box.path("k.csv")).position, make_king(3, 50, 1, 9).position);
  EXPECT_THAT(box.check("gal generate --help"), testing::HasSubstr("solar-system"));

  expect_refusal(box.run("gal generate solar-system -n 5 -o a.csv"), 2, "has 9 particles, not 5");
  expect_refusal(box.run("gal generate hernquist -n 5 -o a.gal"), 2, "no equilibrium in 2D");
  expect_refusal(box.run("gal generate king -n 5 --dim 2 -o a.csv"), 2, "no equilibrium in 2D");
  expect_refusal(box.run("gal generate king -n 5 --w0 0 -o a.csv"), 2, "0.1 to 20, not 0");
  expect_refusal(box.run("gal generate plummer -n 5 --w0 3 -o a.csv"), 2, "only king has");
  EXPECT_FALSE(box.has("a.csv"));
}

}  // namespace
}  // namespace galsim::test
