// Tidal tensors and potentials, and their accuracy.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "galsim.h"
#include "support/promise.h"

namespace galsim::test {
namespace {

Shares shares_by_fmm(const System& system, double accuracy, bool tides, std::size_t samples) {
  Results results(system.particles.dim, system.particles.size(), true, tides);
  Solver({system.physics, Method::fmm, accuracy, {}, {}})
      .forces(system.particles.bodies(), results.field());
  return shares_of_promise(system, results, accuracy, samples);
}

TEST(Tides, OfAPointMassStretchAlongTheLineToIt) {
  Particles pair(3, 2);
  pair.position[1][1] = 2;
  pair.mass = {4, 0};
  const std::vector<double> tidal =
      Solver(options_of({Law::plummer, 0, 3})).forces(pair.bodies(), false, true).tidal;
  const std::vector<double> expected{0, 0, 0, 0, 0, 0, 0, 0, 0, -1.5, 0, 0, 0, 3, 0, 0, 0, -1.5};
  EXPECT_THAT(tidal, testing::Pointwise(testing::DoubleNear(1e-11), expected));
}

TEST(Tides, AreTheDerivativeOfTheAccelerationUnderEveryLaw) {
  constexpr double step = 1e-6;
  for (const Law law :
       {Law::uppsala, Law::plummer, Law::spline, Law::austin, Law::gatech, Law::sudparis}) {
    for (const std::size_t dim : {2U, 3U}) {
      const Particles particles = cloud(int(dim), 40), point = cloud(int(dim), 1, 2);
      const Physics physics{law, 0.25, 2};
      Solver solver(options_of(physics));
      solver.set_sources(particles.bodies());
      const std::vector<double> tidal = solver.field_at(point.bodies(), false, true).tidal;
      for (std::size_t k = 0; k < dim * dim; ++k) {
        const auto pull = [&](double shift) {
          std::array<double, 3> at = reference::position_of(point, 0);
          at[k % dim] += shift;
          return reference::field_at(particles, physics, at).acceleration[k / dim];
        };
        EXPECT_NEAR(tidal[k], (pull(step) - pull(-step)) / (2 * step), 1e-7) << name_of(law);
      }
    }
  }
}

TEST(Tides, KeepThePromiseInAnyUnitsAndForBothSigns) {
  for (const double length : {1e-20, 1e20}) {
    System system{cloud(2, 2500), {Law::uppsala, 0.01 * length, 6.7e-11}};
    transform(system.particles, length, 3 * length);
    for (std::size_t i = 0; i < 2500; i += 3) system.particles.mass[i] *= -1;
    EXPECT_LE(shares_by_fmm(system, 1e-4, true, 200).largest(), 1) << length;
  }
}

TEST(Tides, SlowKeepThePromiseOnHardSystems) {
  std::size_t turn = 0;
  for (const std::string& name : system_names()) {
    System system = make_system(name, turn % 2 == 0 ? 3 : 2, 12000);
    if (turn % 4 > 1) system.physics = {Law::spline, 0.05, 1};
    const double accuracy = std::array{1e-2, 1e-3, 3e-5}[turn++ % 3];
    EXPECT_LE(shares_by_fmm(system, accuracy, true, 400).largest(), 1) << name;
  }
}

// There the tides all but cancel, while the errors from all sides are alike.
TEST(Tides, SlowKeepThePromiseInsideACubicLattice) {
  System system = make_system("lattice", 3, 9261);
  system.physics = {};
  Results results(3, system.particles.size(), false, true);
  Solver({system.physics, Method::fmm, 1e-4, {}, {}})
      .forces(system.particles.bodies(), results.field());
  EXPECT_LE(shares_of_promise(system, results, 1e-4, 1000).tidal, 1);
}

TEST(Tides, SlowTakeWorkInProportionToTheCount) {
  const auto work_each = [](std::size_t count) {
    Solver solver({{}, Method::fmm, 1e-2, {}, {}});
    const Particles particles = cloud(2, count);
    solver.forces(particles.bodies());
    const std::uint64_t of_accelerations = solver.interactions();
    solver.forces(particles.bodies(), false, true);
    return static_cast<double>(solver.interactions() - of_accelerations) /
           static_cast<double>(count);
  };
  EXPECT_LT(work_each(80000), 1.3 * work_each(5000));
}

TEST(Tides, LeaveTheAccelerationsAsTheyAre) {
  const Particles particles = cloud(2, 1500);
  Solver solver(options_of({}, Method::fmm));
  EXPECT_EQ(solver.forces(particles.bodies(), false, true).acceleration,
            solver.forces(particles.bodies()).acceleration);
}

TEST(Tides, GetAMethodThatGivesThemOrAnError) {
  const System system{cloud(2, 1500), {}};
  const Particles points = cloud(2, 200, 2);
  Solver solver(options_of({}, Method::automatic, 0.4));
  solver.set_sources(system.particles.bodies());
  Results results(2, points.size(), false, true);
  solver.field_at(points.bodies(), results.field());
  EXPECT_LE(shares_of_promise(system, results, 1e-2, 200, &points).tidal, 1);
  for (const Method method : {Method::tree, Method::classic}) {
    EXPECT_THAT(
        [&] { Solver(options_of({}, method)).forces(system.particles.bodies(), false, true); },
        testing::ThrowsMessage<Error>(testing::HasSubstr("no tidal tensors")));
  }
}

// The clump's own pull is so strong that its accelerations would bear any error in the far field,
// from which nearly all its potential comes.
TEST(Potentials, KeepThePromiseInATightLightClump) {
  System system{cloud(3, 5000), {}};
  for (std::size_t i = 0; i < 2500; ++i) {
    system.particles.mass[i] *= 1e-11;
    for (std::vector<double>& axis : system.particles.position) axis[i] = 1e-9 * axis[i] - 0.1;
  }
  EXPECT_LE(shares_by_fmm(system, 1e-7, false, 200).potential, 1);
}

}  // namespace
}  // namespace galsim::test
