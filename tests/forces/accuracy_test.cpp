// The promise: 99% of particles have a relative acceleration error of at most the accuracy.
#include <gtest/gtest.h>

#include <cmath>

#include "forces/fmm/fmm.h"
#include "solver.h"
#include "support/fields.h"
#include "support/promise.h"
#include "support/systems.h"

namespace galsim::test {
namespace {

Errors errors_of(const System& system, const FmmOptions& options, Isa isa = chosen_isa()) {
  Processor processor(2, isa);
  Results results(system.particles.dim, system.particles.size(), true);
  make_fmm(processor, system.particles.dim, system.physics, options)
      ->evaluate(system.particles.bodies(), results.field());
  return measure(system.particles, system.physics, results, 500);
}

class Accuracy : public testing::TestWithParam<std::tuple<std::string, int>> {};

TEST_P(Accuracy, SlowPromiseHolds) {
  const auto& [name, dim] = GetParam();
  const System large = make_system(name, dim, 20000), small = make_system(name, dim, 6000);
  for (const double accuracy : {1e-2, 1e-3, 1e-4, 1e-6, 1e-8}) {
    EXPECT_LE(errors_of(accuracy > 1e-5 ? large : small, {accuracy, {}, {}}).p99, accuracy);
  }
}

INSTANTIATE_TEST_SUITE_P(All, Accuracy,
                         testing::Combine(testing::ValuesIn(system_names()), testing::Values(2, 3)),
                         [](const auto& test) {
                           return std::get<0>(test.param) + std::to_string(std::get<1>(test.param));
                         });

// A wrong coefficient at any degree would stop the error from falling there.
TEST(Fmm, SlowEachOrderIsBetterThanTheLast) {
  for (const Isa isa : supported_isas()) {
    for (const int dim : {2, 3}) {
      for (const Law law : {Law::uppsala, Law::plummer}) {
        const System system{cloud(dim, dim == 2 ? 3000 : 9000), {law, 0.05, 1}};
        Errors previous{1, 1, 1, 1};
        for (const std::size_t order : {2, 3, 4, 5, 6, 8}) {
          const Errors errors = errors_of(system, {1e-3, 0.5, order}, isa);
          EXPECT_LT(errors.median, previous.median / 2) << order << " " << isa_name(isa);
          EXPECT_LT(errors.largest_in_potential, previous.largest_in_potential);
          previous = errors;
        }
        EXPECT_LT(previous.median, 1e-5);
      }
    }
  }
}

// The same for the traceless terms, which only a field without softening is sure to use.
TEST(Fmm, SlowEachTracelessOrderIsBetterThanTheLast) {
  const System system{cloud(3, 9000), {}};
  for (const Isa isa : supported_isas()) {
    double previous = 1;
    for (const std::size_t order : {4, 5, 6, 8, 10, 12}) {
      const double error = errors_of(system, {1e-3, 0.5, order}, isa).median;
      EXPECT_LT(error, previous / 2) << order << " " << isa_name(isa);
      previous = error;
    }
    EXPECT_LT(previous, 1e-6);
  }
}

// Plummer's law leaves a Laplacian of one sign everywhere, whose errors do not cancel.
TEST(Fmm, SlowPromiseHoldsWhereTheFieldIsNearlyHarmonic) {
  for (const auto& [softening, accuracy] : {std::pair{3e-2, 1e-3}, {3e-3, 1e-5}, {1e-3, 1e-6}}) {
    const System system{cloud(3, 20000), {Law::plummer, softening, 1}};
    EXPECT_LE(errors_of(system, {accuracy, {}, {}}).p99, accuracy);
  }
}

// The sources' traceless moments were enough for their own field, but not for this one.
TEST(Fmm, SoftenedPointsMayFollowAFieldWithoutSoftening) {
  const System system{cloud(3, 3000), {}};
  Particles points = cloud(3, 500, 2);
  points.softening.assign(points.size(), 0.3);
  Processor processor(2, chosen_isa());
  const auto method = make_fmm(processor, 3, system.physics, {1e-3, {}, {}});
  Results own(3, 3000), there(3, points.size());
  method->evaluate(system.particles.bodies(), own.field());
  method->field_at(points.bodies(), there.field());
  EXPECT_LE(shares_of_promise(system, there, 1e-3, 500, &points).acceleration, 1);
}

// A few points make wide leaves, and the cells of the cusp all lie to one side of them.
TEST(Fmm, PromiseHoldsAtAFewPointsAroundACusp) {
  const System system = make_system("cusp", 3, 8000);
  const Particles points = cloud(3, 300, 7);
  Processor processor(1, chosen_isa());
  for (const double accuracy : {1e-2, 1e-4, 1e-6}) {
    const auto method = make_fmm(processor, 3, system.physics, {accuracy, {}, {}});
    Results there(3, points.size());
    method->set_sources(system.particles.bodies());
    method->field_at(points.bodies(), there.field());
    EXPECT_LE(shares_of_promise(system, there, accuracy, 300, &points).acceleration, 1) << accuracy;
  }
}

TEST(Fmm, SlowPromiseHoldsAtAnyOrderAsked) {
  const System system = make_system("plummer", 3, 20000);
  for (std::size_t order = 2; order <= 8; ++order) {
    EXPECT_LE(errors_of(system, {1e-3, {}, order}).p99, 1e-3) << order;
  }
}

// Inside a shell, the errors of hundreds of cells add up while their pulls cancel.
TEST(Fmm, SlowPromiseHoldsInsideAShellWhereAnOrderIsStretchedMost) {
  EXPECT_LE(errors_of(make_system("hollow", 3, 20000), {4e-4, {}, {}}).p99, 4e-4);
  // Here rounding adds up too, and the more so in narrow vectors.
  const System shell = make_system("hollow", 3, 50000);
  for (const Isa isa : supported_isas()) {
    EXPECT_LE(errors_of(shell, {3e-6, {}, {}}, isa).p99, 3e-6) << isa_name(isa);
  }
}

// Every level of the tree then errs in the same way.
TEST(Fmm, SlowPromiseHoldsOnALargeLattice) {
  const System system = make_system("lattice", 2, std::size_t{1024} * 1024);
  Results results(2, system.particles.size());
  Solver({system.physics, Method::fmm, 4e-4, {}, {}})
      .forces(system.particles.bodies(), results.field());
  EXPECT_LE(share_of_promise(system, results, 4e-4, 1000), 1);
}

// The root is then dense beside a leaf of its own, whose particles meet even themselves one by one.
TEST(Fmm, ALeafAsWideAsItsParentCountsEachMassOnce) {
  for (const int dim : {2, 3}) {
    System system{cloud(dim, 500), {Law::plummer, 0.01, 1}};
    transform(system.particles, 0.01, -0.02);
    const std::array places{1.0, 0.9, 0.01, -1.0};
    for (std::size_t i = 0; i < places.size(); ++i) {
      for (int axis = 0; axis < dim; ++axis)
        system.particles.position.at(std::size_t(axis))[i] = places[i];
    }
    system.particles.mass[0] = 0.05;
    const Errors errors = errors_of(system, {1e-3, {}, {}});
    EXPECT_LE(errors.p99, 1e-3);
    EXPECT_LE(errors.largest_in_potential, 1e-3);
  }
}

TEST(Fmm, ASofteningFarBeyondTheSystemLosesNothing) {
  for (const Law law : {Law::uppsala, Law::plummer}) {
    for (const double softening : {1e6, 1e30, 1e90}) {
      const System system{cloud(3, 1000), {law, softening, 1}};
      EXPECT_LE(errors_of(system, {1e-3, {}, {}}).p99, 1e-3) << softening;
      Results by_tree(3, 1000);
      Solver({system.physics, Method::tree, {}, 0.5, {}})
          .forces(system.particles.bodies(), by_tree.field());
      EXPECT_LE(measure(system.particles, system.physics, by_tree).p99, 1e-3) << softening;
    }
    // Its cube is beyond a double, so every pull is 0.
    Results results(3, 1000);
    Solver({{law, 1e300, 1}, Method::fmm, {}, {}, {}})
        .forces(cloud(3, 1000).bodies(), results.field());
    EXPECT_EQ(results.acceleration[0], std::vector<double>(1000));
  }
}

TEST(Fmm, WorkPerParticleDoesNotGrowWithTheCount) {
  const auto pulls_per_particle = [](std::size_t count) {
    Solver solver({{}, Method::fmm, 1e-2, {}, {}});
    solver.forces(cloud(2, count).bodies());
    return solver.interactions() / count;
  };
  EXPECT_LT(pulls_per_particle(64000), 2 * pulls_per_particle(4000));
}

}  // namespace
}  // namespace galsim::test
