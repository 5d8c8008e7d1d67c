// What must stay the same when particles are moved, rescaled or reordered, on seeded random
// systems.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "solver.h"
#include "support/fields.h"

namespace galsim::test {
namespace {

class Symmetry : public testing::TestWithParam<std::tuple<Method, int, Law>> {
 protected:
  const Method method = std::get<0>(GetParam());
  const int dim = std::get<1>(GetParam());
  const Physics physics{std::get<2>(GetParam()), 1e-3, 1};
  std::mt19937_64 random{static_cast<std::uint64_t>(dim) + 10 * static_cast<unsigned>(method)};
  const Particles particles = cloud(dim, 1000 + random() % 300, random());

  double between(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random);
  }

  Forces forces(const Particles& bodies, const Physics& laws) const {
    SolverOptions options;
    options.physics = laws;
    options.method = method;
    options.threads = 1;
    if (method == Method::tree || method == Method::classic) options.theta = 0.2;
    return Solver(options).forces(bodies.bodies());
  }

  // Cells may fall differently, and then each side has its method's own error.
  double with_other_cells() const {
    return method == Method::direct ? 1e-9 : method == Method::fmm ? 2e-3 : 2e-2;
  }

  // The relative difference that 99% of particles stay within, between `factor` times the
  // original's acceleration of particle from[i] and that of particle i of the `changed`.
  double difference(const Forces& changed, double factor = 1,
                    const std::vector<std::size_t>& from = {}) const {
    const Forces original = forces(particles, physics);
    std::vector<double> differences;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      double off = 0, size = 0;
      for (int axis = 0; axis < dim; ++axis) {
        const double expected = factor * original.acceleration[axis][from.empty() ? i : from[i]];
        off = std::hypot(off, changed.acceleration[axis][i] - expected);
        size = std::hypot(size, expected);
      }
      if (!std::isfinite(off)) return INFINITY;
      differences.push_back(off / size);
    }
    std::sort(differences.begin(), differences.end());
    return differences[differences.size() * 99 / 100];
  }
};

TEST_P(Symmetry, ShiftingChangesNothing) {
  Particles moved = particles;
  for (auto& axis : moved.position) {
    const double shift = between(-100, 100);
    for (double& x : axis) x += shift;
  }
  EXPECT_LE(difference(forces(moved, physics)), with_other_cells());
}

TEST_P(Symmetry, ForcesGoAsGTimesMassOverLengthSquared) {
  const double length = std::exp(between(-30, 30)), mass = std::exp(between(-30, 30));
  const Physics rescaled{physics.law, physics.softening * length, between(0.1, 10)};
  Particles resized = particles;
  transform(resized, length, 0);
  for (double& m : resized.mass) m *= mass;
  EXPECT_LE(difference(forces(resized, rescaled), rescaled.G * mass / (length * length)),
            with_other_cells());
}

TEST_P(Symmetry, ReorderingOnlyReordersTheForces) {
  std::vector<std::size_t> from(particles.size());
  std::iota(from.begin(), from.end(), 0);
  std::shuffle(from.begin(), from.end(), random);
  Particles shuffled = particles;
  for (std::size_t i = 0; i < from.size(); ++i) {
    shuffled.mass[i] = particles.mass[from[i]];
    for (int axis = 0; axis < dim; ++axis) {
      shuffled.position[axis][i] = particles.position[axis][from[i]];
    }
  }
  // The cells are the same, so only rounding differs: in single precision for two of the methods.
  const bool in_double = method == Method::direct || method == Method::classic;
  EXPECT_LE(difference(forces(shuffled, physics), 1, from), in_double ? 1e-11 : 1e-4);
}

INSTANTIATE_TEST_SUITE_P(
    , Symmetry,
    testing::Combine(testing::Values(Method::direct, Method::tree, Method::classic, Method::fmm),
                     testing::Values(2, 3), testing::Values(Law::uppsala, Law::plummer)));

TEST(Momentum, TheDirectSumConservesItUnderEveryLaw) {
  std::mt19937_64 random(1);
  for (const Law law :
       {Law::uppsala, Law::plummer, Law::spline, Law::austin, Law::gatech, Law::sudparis}) {
    for (const int dim : {2, 3}) {
      const Particles particles = cloud(dim, 2 + random() % 500, random());
      SolverOptions options;
      options.physics = {law, 0.01, 1};
      options.method = Method::direct;
      const Forces forces = Solver(options).forces(particles.bodies());
      for (int axis = 0; axis < dim; ++axis) {
        double net = 0, scale = 0;
        for (std::size_t i = 0; i < particles.size(); ++i) {
          net += particles.mass[i] * forces.acceleration[axis][i];
          scale += std::abs(particles.mass[i] * forces.acceleration[axis][i]);
        }
        EXPECT_LT(std::abs(net), 1e-13 * scale) << name_of(law) << " in " << dim << "D";
      }
    }
  }
}

}  // namespace
}  // namespace galsim::test
