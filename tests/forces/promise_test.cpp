// The accuracy promise on systems that the method's constants were not fitted on.
#include "support/promise.h"

#include <gtest/gtest.h>

#include <cmath>

#include "forces/barnes_hut/barnes_hut.h"
#include "forces/fmm/fmm.h"
#include "models.h"
#include "models/random.h"
#include "solver.h"
#include "support/reference.h"

namespace galsim::test {
namespace {

class RandomSystems : public testing::TestWithParam<std::uint64_t> {};

TEST_P(RandomSystems, SlowKeepThePromise) {
  const PromiseTrial trial = try_random_system(GetParam(), 20000);
  EXPECT_LE(trial.shares.largest(), 1) << trial.description;
}

TEST_P(RandomSystems, SlowKeepThePromiseUnderTheSplineAndWithManySoftenings) {
  const PromiseTrial trial = try_random_system(GetParam(), 6000, /*softened=*/true);
  EXPECT_LE(trial.shares.largest(), 1) << trial.description;
}

INSTANTIATE_TEST_SUITE_P(All, RandomSystems, testing::Range<std::uint64_t>(0, 60));

Results by_fmm(const System& system, double accuracy, Isa isa = chosen_isa(),
               bool potentials = false) {
  Processor processor(2, isa);
  Results results(system.particles.dim, system.particles.size(), potentials);
  make_fmm(processor, system.particles.dim, system.physics, {accuracy, {}, {}})
      ->evaluate(system.particles.bodies(), results.field());
  return results;
}

// A small system gets a tree only if its potentials are wanted.
void expect_promise(const System& system, double accuracy, Isa isa = chosen_isa()) {
  for (const bool potentials : {false, true}) {
    EXPECT_LE(share_of_promise(system, by_fmm(system, accuracy, isa, potentials), accuracy), 1)
        << system.particles.dim << "D, " << isa_name(isa) << ", to " << accuracy;
  }
}

// Moves each particle to within `gap` of the first of its run of `pieces`.
Particles split(Particles particles, std::size_t pieces, double gap) {
  Random random(2);
  for (std::vector<double>& x : particles.position) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (i % pieces > 0) x[i] = x[i - i % pieces] + gap * random.uniform(-1, 1);
    }
  }
  return particles;
}

Particles ring(int dim, std::size_t count) {
  Particles particles(dim, count);
  for (std::size_t i = 0; i < count; ++i) {
    const double angle = 2 * pi * static_cast<double>(i) / static_cast<double>(count);
    particles.position[0][i] = std::cos(angle);
    particles.position[1][i] = std::sin(angle);
    particles.mass[i] = 1 / static_cast<double>(count);
  }
  return particles;
}

TEST(Promise, HoldsForSoftenedPairsAndSplitParticles) {
  for (const Isa isa : supported_isas()) {
    for (const auto& [dim, law] : {std::pair{3, Law::plummer}, {2, Law::uppsala}}) {
      const Particles stars = make_plummer(dim, 1000, 4);
      expect_promise({split(stars, 2, 1e-7), {law, 1e-3, 1}}, 1e-3, isa);
      expect_promise({split(stars, 8, 1e-5), {law, 1e-2, 1}}, 1e-4, isa);
    }
  }
}

// Float with remainders resolves the wider of these pairs, and must notice that it fails the
// others.
TEST(Promise, HoldsForClosePairsAtFineAccuracies) {
  for (const Isa isa : supported_isas()) {
    for (const double gap : {1e-5, 1e-7, 1e-8, 1e-9, 1e-10, 1e-13}) {
      expect_promise({split(cloud(3, 300), 2, gap), {}}, 2e-5, isa);
    }
  }
}

// In double, the tree has only its own error, which the pairs do not change.
TEST(BarnesHut, SoftenedPairsLoseNothingToRounding) {
  for (const Isa isa : supported_isas()) {
    for (const double size : {0.1, 1.0, 10.0}) {
      Particles stars = make_plummer(2, 1000, 4);
      transform(stars, size, 0);
      stars = split(stars, 2, 1e-7);
      const auto p99 = [&](bool always_double) {
        BarnesHutOptions options{0.25};
        options.always_double = always_double;
        Processor processor(2, isa);
        Results results(2, stars.size());
        make_barnes_hut(processor, 2, uppsala_physics(1000), options)
            ->evaluate(stars.bodies(), results.field());
        return measure(stars, uppsala_physics(1000), results, 1000).p99;
      };
      EXPECT_LE(p99(false), 1.1 * p99(true)) << isa_name(isa) << ", size " << size;
    }
  }
}

TEST(Promise, SlowHoldsOnAnEvenRing) {
  constexpr std::size_t count = 10000;
  double inward = 0;  // each other mass adds m / (4 sin(half the angle to it))
  for (std::size_t k = 1; k < count; ++k) {
    inward += 1 / (4 * count * std::sin(pi * static_cast<double>(k) / count));
  }
  for (const int dim : {2, 3}) {
    const System system{ring(dim, count), {}};
    for (const double accuracy : {1e-2, 3e-3, 1e-3, 3e-4, 3e-5, 3e-6}) {
      const Results results = by_fmm(system, accuracy);
      std::size_t misses = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const auto& at = system.particles.position;
        misses += error_and_size(results, i, {-inward * at[0][i], -inward * at[1][i], 0}).first >
                  accuracy * inward;
      }
      EXPECT_LE(misses, count / 100) << dim << "D, to " << accuracy;
    }
  }
}

// The clump is the farthest thing from its ancestors' centres, and smaller than the rounding of
// their radii.
TEST(Promise, ATightClumpNeverPassesForLyingOutsideItsParent) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    const System system{split(cloud(3, 900, seed), 150, 1e-10), {}};
    Results results(3, 900);
    Solver({{}, Method::fmm, {}, 1, {}}).forces(system.particles.bodies(), results.field());
    EXPECT_LT(measure(system.particles, {}, results, 900).p99, 0.9) << seed;
  }
}

// There, a centre of mass is rounded by more than the accuracy allows.
TEST(Promise, HoldsFarFromTheOrigin) {
  System system{cloud(2, 2000), {}};
  transform(system.particles, 1, 1e10);
  expect_promise(system, 1e-7);
}

// Next to nothing is left of the forces inside an even shell, so no first guess can serve.
TEST(Promise, HoldsWhereTheForcesAllButCancel) {
  System system{ring(2, 1500), {}};
  system.particles.resize(2, 2000);
  Random random(1);
  for (std::size_t i = 1500; i < 2000; ++i) {
    system.particles.position[0][i] = std::pow(10, random.uniform(-12, -3));
  }
  for (const double accuracy : {1e-2, 1e-4, 1e-8}) expect_promise(system, accuracy);
  // Negative masses get a descent of their own, which must not forget the errors of the first.
  system.particles.mass.back() = -1e-40;
  expect_promise(system, 1e-4);
}

TEST(Fmm, AClumpWhoseForcesOverflowAFloatGetsDouble) {
  Particles particles = cloud(3, 3000);
  for (std::vector<double>& x : particles.position) {
    for (std::size_t i = 0; i < 2000; ++i) x[i] *= 1e-27;
  }
  Results results(3, particles.size());
  Solver({{}, Method::fmm, {}, 0.5, {}}).forces(particles.bodies(), results.field());
  EXPECT_LT(measure(particles, {}, results).p99, 0.02);
}

}  // namespace
}  // namespace galsim::test
