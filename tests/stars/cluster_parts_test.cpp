// The parts of the integrator for star clusters, each against a plain way to the same answer.
#include <gmock/gmock.h>

#include "integrators/cluster/neighbours.h"
#include "integrators/cluster/softened_gravity.h"
#include "orbits/kepler.h"
#include "runs/energy_control.h"
#include "stars/star_cluster.h"
#include "support/fields.h"

namespace galsim::test {
namespace {

TEST(Neighbours, AreThoseThatATestOfAllPairsFinds) {
  const Particles stars = star_cluster(531, 20);
  for (const Isa isa : supported_isas()) {
    Processor processor(2, isa);
    cluster::NeighbourSearch search(processor);
    search.sort(stars.bodies());
    const auto sphere_at = [&](std::size_t place) -> std::optional<cluster::Sphere> {
      const std::size_t row = search.row_at(place);
      if (row % 7 == 0) return std::nullopt;
      return {{{vector_at(stars.position, row), vector_at(stars.velocity, row)},
               10 * stars.mass[row],
               row % 3 == 0 ? 0.1 : 0.02}};
    };
    std::vector<RowPair> found, expected;
    search.find(sphere_at, found);
    for (std::uint32_t i = 0; i < stars.size(); ++i) {
      for (std::uint32_t j = i + 1; j < stars.size(); ++j) {
        const auto a = sphere_at(i), b = sphere_at(j);
        if (!a || !b) continue;
        const double swept = std::max(a->lead, b->lead) * distance(a->phase.v, b->phase.v);
        if (distance(a->phase.x, b->phase.x) < std::hypot(a->radius + b->radius, swept))
          expected.emplace_back(i, j);
      }
    }
    std::sort(found.begin(), found.end());
    EXPECT_GT(expected.size(), 500U);
    EXPECT_EQ(found, expected) << isa_name(isa);
  }
}

TEST(GravityWithExactPairs, GivesTheEnergyOfAClusterWhoseBinariesHoldFarMore) {
  Particles stars = star_cluster(1200, 100);
  split_star(stars, 1000, 0.5, {1e-10, 0.3, 1, 2, 3, 4});
  Processor processor(2);
  SolverOptions options;
  options.method = Method::fmm;
  Results results(3, stars.size(), /*potentials=*/true);
  cluster::make_gravity_with_exact_pairs(processor, options)
      ->evaluate(stars.bodies(), results.field());
  double error = 0;
  for (std::size_t i = 0; i < stars.size(); ++i)
    error += stars.mass[i] *
             (results.potential[i] - reference::field_at_particle(stars, {}, i).potential) / 2;
  EXPECT_LT(std::abs(error), 1e-5 * own_energy);
  EXPECT_LT(measure(stars, {}, results).p99, 1e-3);
}

TEST(Kepler, TellsWhenABodyComesWithinADistance) {
  for (const double speed : {0.3, 1.0, std::sqrt(2.0), 3.0}) {
    for (const double outwards : {-1.0, 1.0}) {
      Vector3 x{1, 0, 0}, v{outwards * speed * std::cos(0.05), speed * std::sin(0.05), 0};
      EXPECT_EQ(time_to_come_within(1e-5, x, v, 1), HUGE_VAL);
      const double time = time_to_come_within(0.1, x, v, 1);
      if (outwards > 0 && speed > 1) {
        EXPECT_GT(time, 1e9);
        continue;
      }
      EXPECT_LT(time, 2 * M_PI);
      kepler_drift(x, v, 1, time);
      EXPECT_NEAR(length(x), 0.1, 1e-12) << speed << " " << outwards;
      EXPECT_LT(dot(x, v), 0);
    }
  }
}

TEST(EnergyControl, AllowsAClusterItsBoundForEachCrossingTime) {
  const auto crossings_borne = [](double drift_for_each) {
    EnergyControl control(1e-4, 1e-4, 1000);
    control.begin({0, 0, 0, 0, /*crossing_time=*/3});
    double crossings = 0.25;
    while (crossings < 100 && control.judge({drift_for_each * crossings, 0, 0, 3 * crossings, 3},
                                            true) == EnergyControl::Verdict::accept)
      crossings += 0.25;
    return crossings;
  };
  EXPECT_EQ(crossings_borne(0.4e-4), 100);
  EXPECT_LE(crossings_borne(1.01e-4), 1);
}

}  // namespace
}  // namespace galsim::test
