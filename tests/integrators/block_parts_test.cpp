// The step criterion and the forces of one level, against plain sums over all pairs.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "forces/choice.h"
#include "forces/direct/direct_sum.h"
#include "galsim.h"
#include "integrators/block/criterion.h"
#include "integrators/block/rows.h"
#include "integrators/block/slow_field.h"
#include "support/reference.h"
#include "support/thread_ranks.h"

namespace galsim::test {
namespace {

// The greatest G m / s^3 that particle i meets on the way.
double fastest_encounter(const Particles& p, std::size_t i, double step) {
  double fastest = 0;
  for (std::size_t j = 0; j < p.size(); ++j) {
    double dd = 0, dw = 0, ww = 0;
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(p.dim); ++axis) {
      const double d = p.position[axis][j] - p.position[axis][i];
      const double w = (p.velocity[axis][j] - p.velocity[axis][i]) * step;
      dd += d * d, dw += d * w, ww += w * w;
    }
    if (j == i) continue;
    const double t = std::clamp(-dw / ww, 0.0, 1.0), e = std::max(p.softening[i], p.softening[j]);
    const double s2 = dd + 2 * t * dw + t * t * ww + e * e;
    fastest = std::max(fastest, (std::abs(p.mass[i]) + std::abs(p.mass[j])) / (s2 * std::sqrt(s2)));
  }
  return fastest;
}

TEST(BlockCriterion, FindsEveryEncounterAndFewOthers) {
  constexpr double accuracy = 0.1;
  for (const int dim : {2, 3}) {
    for (const std::size_t count : {61U, 900U}) {
      Particles p = make_plummer(dim, count, 5);
      for (std::size_t i = 0; i < count; ++i) {
        p.mass[i] *= i % 100 == 0 ? 30 : i % 7 == 0 ? 0 : i % 5 == 0 ? -1 : 1;
        p.softening.push_back(i % 3 == 0 ? 0.03 : 0);
        for (auto& axis : p.velocity) {
          if (!axis.empty()) axis[i] = 10 * axis[i] + 1000;
        }
      }
      const double step = dim == 2 ? 0.01 : -0.03;
      std::vector<bool> meets;
      for (std::size_t i = 0; i < count; ++i) {
        meets.push_back(fastest_encounter(p, i, step) * step * step > accuracy * accuracy);
      }
      ASSERT_GT(std::count(meets.begin(), meets.end(), true), 3);
      for (const Isa isa : supported_isas()) {
        ThreadPool pool(2);
        FieldBuffer scratch;
        const auto criterion = block::make_criterion(pool, isa, dim, {}, accuracy);
        criterion->survey(p.bodies(),
                          {p.velocity[0].data(), p.velocity[1].data(), p.velocity[2].data()},
                          scratch.field(dim, count));
        std::vector<std::uint8_t> is_fast(count);
        ASSERT_TRUE(criterion->flag_encounters(step, count, is_fast.data()));
        std::size_t others = 0;
        for (std::size_t k = 0; k < count; ++k) {
          EXPECT_TRUE(is_fast[k] || !meets[criterion->place_of(k)]) << isa_name(isa) << dim;
          others += is_fast[k] && !meets[criterion->place_of(k)];
        }
        EXPECT_LE(others, count / 20) << "those that pass a clump";
      }
    }
  }
}

// Rank r judges the rows from ends[r] to ends[r + 1]. The flags are in the order of the particles.
std::vector<std::uint8_t> flags_on_ranks(const Particles& p, const std::vector<std::size_t>& ends,
                                         double step, bool by_encounters) {
  std::vector<std::uint8_t> flags(p.size());
  ThreadRanks::run(static_cast<unsigned>(ends.size() - 1), [&](Ranks& ranks) {
    const std::size_t first = ends[ranks.rank()], count = ends[ranks.rank() + 1] - first;
    ThreadPool pool(2);
    FieldBuffer scratch;
    const auto criterion =
        block::make_criterion(pool, chosen_isa(), 3, {}, 0.1, ranks.is_alone() ? nullptr : &ranks);
    criterion->survey(block::rows_of(p.bodies(), first, first + count),
                      {&p.velocity[0][first], &p.velocity[1][first], &p.velocity[2][first]},
                      scratch.field(3, count));
    std::vector<std::uint8_t> is_fast(count);
    if (by_encounters) criterion->flag_encounters(step, p.size(), is_fast.data());
    if (!by_encounters) criterion->flag_dense(step, is_fast.data());
    for (std::size_t k = 0; k < count; ++k) flags[first + criterion->place_of(k)] = is_fast[k];
  });
  return flags;
}

// The ranks' particles mingle, so most of what a particle meets is another rank's.
TEST(BlockCriterion, LooksAtTheParticlesOfAllRanks) {
  Particles p = make_plummer(3, 1500, 5);
  for (std::size_t i = 0; i < p.size(); ++i) {
    p.mass[i] *= i % 100 == 0 ? 30 : 1;
    p.softening.push_back(i % 3 == 0 ? 0.03 : 0);
  }
  const std::vector<std::size_t> ends{0, 1, 1, 500, 1000, 1500};
  const std::vector<std::uint8_t> meets = flags_on_ranks(p, ends, 0.03, true);
  std::size_t found = 0, others = 0;
  for (std::size_t i = 0; i < p.size(); ++i) {
    const bool should = fastest_encounter(p, i, 0.03) * 0.03 * 0.03 > 0.1 * 0.1;
    EXPECT_TRUE(meets[i] || !should) << i;
    (should ? found : others) += meets[i];
  }
  EXPECT_GT(found, 30U);
  EXPECT_LE(others, p.size() / 20);

  const auto dense = [&](const std::vector<std::size_t>& parts, double step) {
    const std::vector<std::uint8_t> flags = flags_on_ranks(p, parts, step, false);
    return std::count(flags.begin(), flags.end(), 1);
  };
  // Each rank's leaves are larger than those of all together, and smooth the density more.
  EXPECT_GT(dense({0, p.size()}, 0.15), 100);
  EXPECT_GE(dense(ends, 0.15 * 1.4), dense({0, p.size()}, 0.15));
  EXPECT_LE(dense(ends, 0.15 / 1.4), dense({0, p.size()}, 0.15));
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
