// Block steps, against closed forms and other integrators.
#include <gmock/gmock.h>

#include <cmath>

#include "galsim.h"
#include "models/random.h"

namespace galsim::test {
namespace {

using Vector = std::array<double, 3>;

std::size_t add(Particles& particles, double mass, const Vector& position, const Vector& velocity) {
  const std::size_t i = particles.size();
  particles.resize(particles.dim, i + 1);
  particles.mass[i] = mass;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    particles.position[axis][i] = position[axis];
    particles.velocity[axis][i] = velocity[axis];
  }
  return i;
}

Stepping block(std::optional<double> accuracy = {}) {
  return {Integrator::block, {}, accuracy, {}};
}

SolverOptions roughly(double softening, std::size_t threads = 1) {
  SolverOptions options = softened(softening);
  options.accuracy = 1e-2;
  options.threads = threads;
  return options;
}

Particles after(const Particles& start, double time, const SolverOptions& solver,
                const Stepping& stepping) {
  Simulation simulation(start, solver, stepping);
  simulation.run_until(time);
  EXPECT_EQ(simulation.time(), time);
  return simulation.particles();
}

// Too light to matter, but enough for the criterion to need its tree.
Particles dust(int dim) {
  Particles particles = make_plummer(dim, 300, 1);
  for (double& mass : particles.mass) mass = 1e-14;
  for (double& x : particles.position[0]) x += 20;
  return particles;
}

TEST(Block, AnEccentricTracerReturnsWithAnErrorOfSecondOrder) {
  for (const int dim : {2, 3}) {
    for (Particles start : {Particles(dim, 0), dust(dim)}) {
      add(start, 1, {}, {});
      const std::size_t comet = add(start, 0, {1.9, 0, 0}, {0, std::sqrt(0.1 / 1.9), 0});
      const auto miss = [&](double accuracy, double time) {
        const Particles end = after(start, time, {}, block(accuracy));
        return std::hypot(end.position[0][comet] - 1.9, end.position[1][comet]);
      };
      EXPECT_LT(miss(0.1, 2 * pi), 0.02);
      EXPECT_LT(miss(0.01, 2 * pi), 0.0002);
      EXPECT_LT(miss(0.01, -2 * pi), 0.0002);
    }
  }
}

TEST(Block, EachOrbitGetsAStepOfItsOwn) {
  Particles start(3, 0);
  add(start, 1, {}, {});
  for (int k = 0; k < 200; ++k) {
    const double r = k == 0 ? 0.01 : 1 + k / 50.0, speed = 1 / std::sqrt(r);
    add(start, 0, {r * std::cos(k), r * std::sin(k), 0},
        {-speed * std::sin(k), speed * std::cos(k), 0});
  }
  Simulation simulation(start, {}, block());
  simulation.run_until(1);
  const std::vector<StepLevel> levels = simulation.levels();
  double particles = 0, kicks = 0;
  for (const StepLevel& level : levels) {
    particles += level.particles;
    kicks += level.particles / level.dt;
  }
  EXPECT_NEAR(particles, 201, 1e-9);
  EXPECT_NEAR(levels.back().particles, 2, 1e-9) << "the innermost, and the mass that it orbits";
  EXPECT_LT(kicks, 0.03 * 201 / levels.back().dt);
  const Particles& end = simulation.particles();
  for (std::size_t i = 1; i < end.size(); ++i) {
    const double r = std::hypot(start.position[0][i], start.position[1][i]);
    EXPECT_NEAR(std::hypot(end.position[0][i], end.position[1][i]), r, 0.01 * r) << i;
  }
}

// The path turns by 2 atan(G M / (b v^2)), though the whole run is short beside the start's
// free-fall time.
TEST(Block, AFastPassIsForeseen) {
  constexpr double mass = 1e-4, speed = 1, impact = 1e-3;
  for (const std::string obstacle : {"point", "clump", "external"}) {
    Particles start = dust(3);
    Stepping stepping = block(0.03);
    if (obstacle == "point") add(start, mass, {}, {});
    if (obstacle == "external") stepping.external = {parse_external_field("point:mass=1e-4")};
    for (int k = 0; k < 40 && obstacle == "clump"; ++k) add(start, mass / 40, {0, 0, 1e-9 * k}, {});
    const std::size_t i = add(start, 0, {-0.23, impact, 0}, {speed, 0, 0});
    SolverOptions solver;
    solver.physics = {Law::spline, 3e-4, 1};
    const Particles end = after(start, 0.6, solver, stepping);
    EXPECT_NEAR(std::atan2(-end.velocity[1][i], end.velocity[0][i]),
                2 * std::atan(mass / (impact * speed * speed)), 1e-3)
        << obstacle;
  }
}

// Halving the step divides the error by 16. The strict bound makes the run take order 4.
TEST(Block, AStrictEnergyErrorGivesOrder4) {
  Particles start = make_plummer(3, 60, 3);
  add(start, 0.3, {}, {});
  const Particles exact = after(start, 1, softened(0.1), {Integrator::radau});
  const auto miss = [&](double accuracy) {
    Stepping stepping = block(accuracy);
    stepping.energy_error = 1e-5;
    return compare(after(start, 1, softened(0.1), stepping), exact).rms_position;
  };
  EXPECT_GT(miss(0.2) / miss(0.05), 120);
}

// A point or a live clump passes a row of tracers, which get 2 G m / (b u) towards its path. The
// sphere far away would allow steps that are longer than the whole run.
TEST(Block, AFlybyGivesItsKickWithin2Percent) {
  constexpr double mass = 0.05, speed = 40, impact = 0.1;
  for (const std::size_t members : {1U, 100U}) {
    for (const double phase : {0.0, 0.013, 0.21}) {
      Particles start = make_plummer(3, 400, 1);
      for (double& x : start.position[0]) x += 1e5;
      const Particles clump = make_king(3, members, 1, 3);
      const double size = members > 1 ? 0.02 : 0,
                   dispersion = members > 1 ? std::sqrt(mass / size) : 0;
      for (std::size_t i = 0; i < members; ++i) {
        const auto& [x, y, z] = clump.position;
        const auto& [vx, vy, vz] = clump.velocity;
        add(start, mass / double(members),
            {size * x[i], impact + size * y[i], size * z[i] - 5 - phase},
            {dispersion * vx[i], dispersion * vy[i], dispersion * vz[i] + speed});
      }
      const std::size_t first = start.size();
      for (int k = 0; k < 20; ++k) add(start, 0, {0.03 * k, 0, 0}, {});
      const Particles end = after(start, 0.25, softened(0.004), {});
      for (std::size_t i = first; i < end.size(); ++i) {
        const double kick = 2 * mass / (std::hypot(impact, start.position[0][i]) * speed);
        EXPECT_NEAR(std::hypot(end.velocity[0][i], end.velocity[1][i]), kick, 0.02 * kick)
            << members << " members, tracer " << i - first;
      }
    }
  }
}

// A uniform field moves every star alike, whatever its step.
TEST(Block, AClusterFallsThroughAFieldAsOne) {
  Particles start = make_hernquist(3, 400, 2);
  Stepping falling = block();
  falling.external = {make_external_field([](const Vector& x, double /*time*/) {
    return FieldValue{{0, 0, -1000}, 1000 * x[2]};
  })};
  Particles fallen = after(start, 1, softened(0.01), falling);
  for (double& z : fallen.position[2]) z += 500;
  EXPECT_LT(compare(fallen, after(start, 1, softened(0.01), block())).position, 1e-6);
}

TEST(Block, AClusterFollowsRadauAndKeepsItsMomentum) {
  for (const int dim : {2, 3}) {
    Particles start = make_plummer(dim, 120, 3);
    add(start, 0.1, {}, {});
    add(start, 0, {0.05, 0, 0}, {0, 1.2, 0});
    start.softening.assign(start.size(), 0.03);
    start.softening[120] = 0.01;
    Simulation simulation(start, {}, block(0.01));
    const Totals before = simulation.totals();
    simulation.run_until(0.5);
    EXPECT_GT(simulation.levels().size(), 2U);
    const Drift drift(before, simulation.totals());
    EXPECT_LT(drift.momentum, 1e-13);
    EXPECT_LT(drift.angular_momentum, 1e-13);
    EXPECT_LT(std::abs(drift.energy), 2e-5);
    const Particles exact = after(start, 0.5, {}, {Integrator::radau, {}, {}, {}});
    EXPECT_LT(compare(simulation.particles(), exact).rms_position, 1e-4);
  }
}

// Its own force is a million times the cluster's, so none of that may enter a long kick.
TEST(Block, ATightBinarySurvivesApproximateForces) {
  constexpr double mass = 1e-3, gap = 1e-4;
  Particles start = make_plummer(3, 4000, 2);
  const double speed = std::sqrt(mass / (2 * gap));
  const std::size_t i = add(start, mass, {1, 0, 0}, {0, speed, 0});
  add(start, mass, {1 + gap, 0, 0}, {0, -speed, 0});
  const Particles end = after(start, 0.03, roughly(0), block());
  double r2 = 0, v2 = 0;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    r2 += std::pow(end.position[axis][i] - end.position[axis][i + 1], 2);
    v2 += std::pow(end.velocity[axis][i] - end.velocity[axis][i + 1], 2);
  }
  EXPECT_NEAR(1 / (2 / std::sqrt(r2) - v2 / (2 * mass)), gap, 1e-3 * gap);
}

TEST(Block, AnyNumberOfThreadsGivesTheSameBitsInTheInputsOrder) {
  Particles start = make_hernquist(3, 6000, 1);
  for (std::size_t i = 0; i < start.size(); ++i) {
    start.id.push_back(static_cast<std::int64_t>(7 * i));
    start.extra["age"].push_back(static_cast<double>(i));
  }
  const Particles one = after(start, 0.125, roughly(0.01), block());
  const Particles three = after(start, 0.125, roughly(0.01, 3), block());
  EXPECT_EQ(one.position, three.position);
  EXPECT_EQ(one.velocity, three.velocity);
  EXPECT_EQ(one.id, start.id);
  EXPECT_EQ(one.extra, start.extra);
  EXPECT_LT(compare(one, start).position, 0.125 * std::sqrt(2)) << "the escape speed";
}

TEST(Block, SlowABlackHoleInACuspKeepsTheEnergy) {
  Particles start = make_hernquist(3, 5000, 4);
  add(start, 0.01, {}, {});
  SolverOptions solver = softened(0.004);
  solver.accuracy = 3e-4;
  Stepping stepping;
  stepping.energy_error = 2e-4;
  Simulation simulation(start, solver, stepping);
  const Totals before = simulation.totals();
  simulation.run_until(1);
  EXPECT_EQ(simulation.integrator(), Integrator::block);
  EXPECT_LT(std::abs(Drift(before, simulation.totals()).energy), 2e-4);
}

// x'' = -x + cos 2t from rest at 0 has x = (cos t - cos 2t) / 3.
TEST(Block, EveryIntegratorFollowsAFieldThatVariesInTime) {
  const auto driven = make_external_field([](const Vector& x, double time) {
    return FieldValue{{-x[0] + std::cos(2 * time), 0, 0}, x[0] * x[0] / 2};
  });
  for (Stepping stepping : {block(0.01), Stepping{Integrator::radau, {}, {}, {}},
                            Stepping{Integrator::leapfrog, 0.007, {}, {}}}) {
    stepping.external = {driven};
    EXPECT_NEAR(after(Particles(3, 1), 5, {}, stepping).position[0][0],
                (std::cos(5) - std::cos(10)) / 3, 2e-4)
        << name_of(stepping.integrator);
  }
}

TEST(Block, UnitsDoNotMatter) {
  constexpr double length = 0x1p64, mass = 0x1p130, time = 0x1p48;
  const Particles start = make_plummer(3, 300, 1);
  Particles scaled = start;
  for (double& m : scaled.mass) m *= mass;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (double& x : scaled.position[axis]) x *= length;
    for (double& v : scaled.velocity[axis]) v *= length / time;
  }
  SolverOptions solver = softened(0.01 * length);
  solver.physics.G = length * length * length / (mass * time * time);
  const Particles plain = after(start, 1, softened(0.01), block());
  const Particles other = after(scaled, time, solver, block());
  for (std::size_t i = 0; i < start.size(); ++i) {
    EXPECT_NEAR(other.position[0][i] / length, plain.position[0][i], 1e-9);
  }
}

TEST(Block, NothingAndTwinsNeedNoSteps) {
  for (const std::size_t count : {0U, 1U, 2U, 100U}) {
    Particles start(3, count);
    start.mass.assign(count, 1);
    start.velocity[0].assign(count, 2);
    EXPECT_THAT(after(start, 3, {}, block()).position[0], testing::Each(6.0));
  }
}

}  // namespace
}  // namespace galsim::test
