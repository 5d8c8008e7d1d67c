// The step criterion and the forces of one level, against plain sums over all pairs.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "data/rows.h"
#include "forces/choice.h"
#include "forces/direct/direct_sum.h"
#include "galsim.h"
#include "integrators/block/criterion.h"
#include "integrators/block/slow_field.h"
#include "support/reference.h"
#include "support/thread_ranks.h"

namespace galsim::test {
namespace {

// The greatest 2 G max(m, m') / s^3 between particle i and another, after this time on straight
// paths.
double closest_pair(const Particles& p, std::size_t i, double time) {
  double greatest = 0;
  for (std::size_t j = 0; j < p.size(); ++j) {
    if (j == i) continue;
    double s2 = std::pow(std::max(p.softening[i], p.softening[j]), 2);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(p.dim); ++axis) {
      s2 += std::pow(p.position[axis][j] - p.position[axis][i] +
                         (p.velocity[axis][j] - p.velocity[axis][i]) * time,
                     2);
    }
    greatest = std::max(
        greatest, 2 * std::max(std::abs(p.mass[i]), std::abs(p.mass[j])) / (s2 * std::sqrt(s2)));
  }
  return greatest;
}

// Rank r judges the rows from ends[r] to ends[r + 1].
std::vector<std::uint8_t> flags_of(const Particles& p, const block::TrialStep& step,
                                   std::vector<std::size_t> ends = {}, Isa isa = chosen_isa()) {
  if (ends.empty()) ends = {0, p.size()};
  std::vector<std::uint8_t> flags(p.size());
  ThreadRanks::run(static_cast<unsigned>(ends.size() - 1), [&](Ranks& ranks) {
    const MovingBodies own = rows_of(moving_bodies(p), ends[ranks.rank()], ends[ranks.rank() + 1]);
    ThreadPool pool(2);
    FieldBuffer scratch;
    const auto criterion =
        block::make_criterion(pool, p.dim, {{}, isa, block::PerturberRule(own, ranks)}, ranks);
    criterion->survey(own, scratch.field(p.dim, own.count));
    criterion->flag(step, flags.data() + ends[ranks.rank()]);
  });
  return flags;
}

// The ranks' particles mingle, so most of what a particle meets is another rank's.
TEST(BlockCriterion, FindsEveryClosePairInTheMiddleOfTheStepAndFewOthers) {
  constexpr double eta = 0.1;
  for (const int dim : {2, 3}) {
    for (const std::size_t count : {61U, 1500U}) {
      Particles p = make_plummer(dim, count, 5);
      for (std::size_t i = 0; i < count; ++i) {
        p.mass[i] *= i % 9 == 0 ? 4 : i % 7 == 0 ? 0 : i % 5 == 0 ? -1 : 1;
        p.softening.push_back(i % 3 == 0 ? 0.03 : 0);
        p.velocity[0][i] += 1000;
      }
      const double dt = (dim == 2 ? 0.01 : -0.04) * (count < 100 ? 1.5 : 1);
      std::vector<bool> is_close;
      for (std::size_t i = 0; i < count; ++i)
        is_close.push_back(closest_pair(p, i, dt / 2) * dt * dt > eta * eta);
      ASSERT_GT(std::count(is_close.begin(), is_close.end(), true), 3);
      const auto expect_close_pairs = [&](const std::vector<std::uint8_t>& flags) {
        std::size_t others = 0;
        for (std::size_t i = 0; i < count; ++i) {
          EXPECT_TRUE(flags[i] || !is_close[i]) << i << " of " << count << " in " << dim << "D";
          others += flags[i] && !is_close[i];
        }
        EXPECT_LE(others, count / 20);
      };
      const block::TrialStep step{dt, eta, /*kicks_at_ends=*/false, /*is_shared=*/true};
      for (const Isa isa : supported_isas()) expect_close_pairs(flags_of(p, step, {}, isa));
      expect_close_pairs(flags_of(p, step, {0, 1, 1, count / 3, count / 2, count}));
    }
  }
}

// Each rank's leaves are larger than those of all together, and smooth the density more.
TEST(BlockCriterion, TheMeanFieldIsThatOfAllRanks) {
  Particles p = make_plummer(3, 1500, 5);
  p.softening.assign(p.size(), 0.3);
  const auto dense = [&](const std::vector<std::size_t>& ends, double dt) {
    const std::vector<std::uint8_t> flags = flags_of(p, {dt, 0.1, false, false}, ends);
    return std::count(flags.begin(), flags.end(), 1);
  };
  const std::vector<std::size_t> ends{0, 1, 1, 500, 1000, 1500};
  EXPECT_GT(dense({}, 0.2), 100);
  EXPECT_GE(dense(ends, 0.2 * 1.4), dense({}, 0.2));
  EXPECT_LE(dense(ends, 0.2 / 1.4), dense({}, 0.2));
}

// The host has nearly all the mass, and seen from the satellite it is a point.
TEST(BlockCriterion, ALightSatelliteHasItsOwnMeanField) {
  Particles p = make_plummer(3, 1000, 5);
  p.softening.assign(p.size(), 0.3);
  const auto dense = [&](double dt) {
    const std::vector<std::uint8_t> flags = flags_of(p, {dt, 0.1, false, false});
    return static_cast<double>(std::count(flags.begin(), flags.begin() + 1000, 1));
  };
  const double alone = dense(0.25);
  Particles host = make_plummer(3, 1000, 6);
  for (double& mass : host.mass) mass *= 1e6;
  for (auto& axis : host.position) {
    for (double& x : axis) x = 1e4 * x + 1e6;
  }
  p = joined(p, host, 0.3);
  EXPECT_GT(alone, 200);
  EXPECT_GE(dense(0.25 * 1.2), alone);
  EXPECT_LE(dense(0.25 / 1.2), alone);
}

// A criterion that looks at the start of the step flags a fifth of them in one direction only.
TEST(BlockCriterion, JudgesAStepAndItsReverseAlike) {
  constexpr double dt = 0.2;
  Particles p = make_plummer(3, 4000, 6);
  p.softening.assign(p.size(), 0.05);
  const std::vector<std::uint8_t> forwards = flags_of(p, {dt, 0.16, false, false});
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < p.size(); ++i) p.position[axis][i] += p.velocity[axis][i] * dt;
  }
  const std::vector<std::uint8_t> backwards = flags_of(p, {-dt, 0.16, false, false});
  std::size_t differences = 0;
  for (std::size_t i = 0; i < p.size(); ++i) differences += forwards[i] != backwards[i];
  const auto flagged = static_cast<std::size_t>(std::count(forwards.begin(), forwards.end(), 1));
  EXPECT_GT(flagged, 500U);
  EXPECT_LE(differences, flagged / 50);
}

// The fast ones are the core, and a sprinkling of the rest.
Particles slow_first(const Particles& all, std::size_t& slow_count) {
  Particles sorted(all.dim, 0);
  for (const bool fast : {false, true}) {
    slow_count = sorted.size();
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double z = all.dim == 3 ? all.position[2][i] : 0;
      if (fast != (std::hypot(all.position[0][i], all.position[1][i], z) < 0.7 || i % 20 == 0))
        continue;
      for (std::size_t axis = 0; axis < static_cast<std::size_t>(all.dim); ++axis) {
        sorted.position[axis].push_back(all.position[axis][i]);
      }
      sorted.mass.push_back(all.mass[i]);
    }
  }
  return sorted;
}

TEST(BlockForces, LeaveOutThePairsOfFastParticlesWithinThePromise) {
  for (const int dim : {2, 3}) {
    for (const Method method : {Method::direct, Method::fmm, Method::classic}) {
      std::size_t slow_count = 0;
      Particles all = slow_first(make_plummer(dim, 5000, 7), slow_count);
      if (dim == 2) all.mass[3] *= -1;
      Particles slow = all;
      std::fill(&slow.mass[slow_count], &slow.mass.back() + 1, 0.0);

      SolverOptions options = softened(0.003);
      options.method = method;
      if (method == Method::classic) options.theta = 0.05;
      Processor processor(2);
      const auto chosen = make_method(processor, options, census_of(all.bodies()));
      const auto direct = make_direct_sum(processor, dim, options.physics);
      Forces found(dim, all.size());
      block::SlowField(*chosen, *direct, 900).evaluate(all.bodies(), slow_count, found.field());

      std::size_t misses = 0;
      for (std::size_t i = 0; i < all.size(); i += 25) {
        const auto whole = reference::field_at_particle(all, options.physics, i).acceleration;
        const auto exact =
            i < slow_count ? whole
                           : reference::field_at_particle(slow, options.physics, i).acceleration;
        double error = 0;
        for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
          error = std::hypot(error, found.acceleration[axis][i] - exact[axis]);
        }
        misses += error > 1e-3 * std::max(std::hypot(whole[0], whole[1], whole[2]),
                                          std::hypot(exact[0], exact[1], exact[2]));
      }
      EXPECT_LE(misses, 2U) << name_of(method) << " in " << dim << "D";
    }
  }
}

}  // namespace
}  // namespace galsim::test
