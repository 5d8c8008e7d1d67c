// The multipole method's shortcuts keep its promise, and are taken where they should be.
#include <gtest/gtest.h>

#include <cmath>

#include "forces/fmm/fmm.h"
#include "models.h"
#include "models/random.h"
#include "support/promise.h"

namespace galsim::test {
namespace {

struct Evaluation {
  Evaluation(const System& system, double accuracy, Isa isa, std::size_t threads = 2,
             bool tides = false)
      : results(system.particles.dim, system.particles.size(), false, tides) {
    Processor processor(threads, isa);
    const auto method =
        make_fmm(processor, system.particles.dim, system.physics, {accuracy, {}, {}});
    method->evaluate(system.particles.bodies(), results.field());
    pairs = method->interactions();
  }

  Results results;
  std::uint64_t pairs;
};

TEST(AllPairs, ServeASmallSystemUnderEachLawWithTheSameBitsOnAnyThreads) {
  constexpr std::size_t count = 701;
  for (const Isa isa : supported_isas()) {
    for (const int dim : {2, 3}) {
      for (const Physics& physics :
           {Physics{}, {Law::plummer, 0.05, 2}, {Law::spline, 0.05, 1}, {Law::uppsala, 0.05, 1}}) {
        const System system{cloud(dim, count), physics};
        const Evaluation found(system, 1e-3, isa);
        EXPECT_EQ(found.pairs, count * (count - 1) / 2);
        EXPECT_LE(measure(system.particles, physics, found.results, count).largest, 1e-3);
        EXPECT_EQ(found.results, Evaluation(system, 1e-3, isa, 3).results);
      }
    }
  }
}

// The promise alone would let these few be wrong, since they are under 1% of the particles.
TEST(AllPairs, SumAgainWhatFloatCannotResolve) {
  for (const Isa isa : supported_isas()) {
    for (const double gap : {1e-5, 1e-7, 1e-9, 0.0}) {
      System system{cloud(3, 600), {}};
      for (std::vector<double>& x : system.particles.position) x[1] = x[0] + gap;
      const Evaluation found(system, 1e-3, isa);
      EXPECT_EQ(found.pairs, 600 * 599 / 2);
      EXPECT_LE(measure(system.particles, {}, found.results, 600).largest, 1e-3) << gap;
    }
  }
}

TEST(AllPairs, KeepTheirBitsWhenTidesAreWantedToo) {
  const System system{make_plummer(3, 900, 1), {Law::plummer, 0.01, 1}};
  const Results with_tides = Evaluation(system, 1e-3, chosen_isa(), 2, /*tides=*/true).results;
  EXPECT_EQ(with_tides.acceleration, Evaluation(system, 1e-3, chosen_isa()).results.acceleration);
  EXPECT_LE(shares_of_promise(system, with_tides, 1e-3, 300).largest(), 1);
}

// With one softening for each pair of cells, nearly all the pairs here would be summed one by one.
TEST(SofteningNodes, KeepManySofteningsNearlyAsCheapAsOne) {
  for (const Isa isa : supported_isas()) {
    System system{make_plummer(3, 8000, 2), {Law::plummer, 0.06, 1}};
    const std::uint64_t with_one = Evaluation(system, 1e-3, isa).pairs;
    Random random(1);
    system.particles.softening.resize(system.particles.size());
    for (double& length : system.particles.softening) length = random.uniform(0.02, 0.1);
    const Evaluation found(system, 1e-3, isa);
    EXPECT_LT(found.pairs, with_one * 3 / 2) << isa_name(isa);
    EXPECT_LE(share_of_promise(system, found.results, 1e-3, 500), 1) << isa_name(isa);
  }
}

// The tracers widen each cell's range of softenings, but the expansions take those of the masses.
TEST(SofteningNodes, AreNotMisledBySoftTracers) {
  System system{make_plummer(3, 5000, 1), {}};
  system.particles.softening.assign(5000, 1e-3);
  Random random(1);
  for (std::size_t i = 0; i < 5000; i += 20) {
    system.particles.mass[i] = 0;
    system.particles.softening[i] = random.uniform(10, 20);
  }
  EXPECT_LE(share_of_promise(system, Evaluation(system, 1e-4, chosen_isa()).results, 1e-4, 500), 1);
}

TEST(SofteningNodes, MayLieOnlyRoundingApart) {
  System system{cloud(3, 1000), {}};
  system.particles.softening.assign(1000, 0.125);
  system.particles.softening[7] = std::nextafter(0.125, 1);
  const Evaluation found(system, 1e-2, chosen_isa());
  EXPECT_LE(measure(system.particles, {}, found.results, 1000).largest, 0.1);
  EXPECT_LT(found.pairs, 1000 * 1000);
}

void expect_tides_at(const System& system, const Particles& points) {
  Processor processor(1);
  const auto method = make_fmm(processor, 3, system.physics, {1e-3, {}, {}});
  Results results(3, points.size(), false, /*tides=*/true);
  method->set_sources(system.particles.bodies());
  method->field_at(points.bodies(), results.field());
  EXPECT_LE(shares_of_promise(system, results, 1e-3, points.size(), &points).tidal, 1);
}

TEST(FloatTides, LeaveOutAFeatherAtThePointsOwnPlace) {
  System system{cloud(3, 1000), {}};
  system.particles.mass[0] *= 1e-14;
  Particles point(3, 1);
  for (std::size_t axis = 0; axis < 3; ++axis)
    point.position[axis][0] = system.particles.position[axis][0];
  expect_tides_at(system, point);
}

TEST(FloatTides, ReachPointsThatAllButCoincide) {
  Particles points(3, 2);
  points.position[0][1] = 1e-36;
  expect_tides_at({cloud(3, 1000), {}}, points);
}

// The softening changes the far field by far more than the accuracy, but by under a hundredth.
TEST(SlightSoftening, IsAddedToAHarmonicSeries) {
  const System system{cloud(3, 9000), {Law::plummer, 2e-3, 1}};
  for (const Isa isa : supported_isas()) {
    for (const double accuracy : {3e-6, 1e-6}) {
      EXPECT_LE(share_of_promise(system, Evaluation(system, accuracy, isa).results, accuracy, 300),
                1);
    }
  }
}

}  // namespace
}  // namespace galsim::test
