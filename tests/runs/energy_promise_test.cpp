// The promise of the energy, by plain sums: that it is kept, how, and what happens when it cannot
// be.
#include <cmath>

#include "data/rows.h"
#include "galsim.h"
#include "runs/energy_control.h"
#include "support/mpi.h"
#include "support/run_trial.h"
#include "support/user.h"

namespace galsim::test {
namespace {

// In the frame of the centre of mass.
double plain_energy(const Particles& p, double softening) {
  double energy = 0, mass = 0;
  std::array<double, 3> momentum{};
  for (std::size_t i = 0; i < p.size(); ++i) {
    mass += p.mass[i];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      energy += p.mass[i] * p.velocity[axis][i] * p.velocity[axis][i] / 2;
      momentum[axis] += p.mass[i] * p.velocity[axis][i];
    }
    const double *x = p.position[0].data(), *y = p.position[1].data(), *z = p.position[2].data();
    for (std::size_t j = 0; j < i; ++j) {
      const double dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
      energy -=
          p.mass[i] * p.mass[j] / std::sqrt(dx * dx + dy * dy + dz * dz + softening * softening);
    }
  }
  for (const double component : momentum) energy -= component * component / (2 * mass);
  return energy;
}

Stepping with_bound(double bound, std::optional<double> step_accuracy = {}) {
  Stepping stepping;
  stepping.energy_error = bound;
  stepping.step_accuracy = step_accuracy;
  return stepping;
}

TEST(EnergyPromise, HoldsThroughTheBounceOfACollapse) {
  const Particles start = make_uniform(3, 300, 1);
  for (const double bound : {1e-3, 1e-4, 1e-6}) {
    Simulation simulation(start, softened(0.02), with_bound(bound));
    for (int k = 1; k <= 25; ++k) {
      simulation.run_until(0.04 * k);
      EXPECT_NEAR(plain_energy(simulation.particles(), 0.02) / plain_energy(start, 0.02), 1, bound)
          << k;
    }
  }
}

TEST(EnergyPromise, ABulkVelocityNeitherHidesNorInflatesTheDrift) {
  Particles start = make_plummer(3, 1500, 1);
  for (double& v : start.velocity[0]) v += 300;
  Simulation simulation(start, softened(0.05));
  simulation.run_until(3);
  const double drift = 1 - plain_energy(simulation.particles(), 0.05) / plain_energy(start, 0.05);
  EXPECT_NEAR(simulation.drift().energy, drift, 3e-5);
  EXPECT_LT(std::abs(drift), 1e-3);
  EXPECT_THAT(simulation.warnings(), testing::IsEmpty());
}

TEST(EnergyPromise, TwoClustersThatFlyApartDoNotHideTheirDrifts) {
  Particles first = make_uniform(3, 300, 1), second = first;
  for (double& x : second.position[0]) x += 1000;
  for (double& v : second.velocity[0]) v += 1000;
  Simulation simulation(joined(first, second, 0), softened(0.02));
  simulation.run_until(1);
  Particles end = simulation.particles();
  end.resize(3, 300);
  EXPECT_NEAR(plain_energy(end, 0.02) / plain_energy(first, 0.02), 1, 2e-3);
}

// The error of so few particles wanders at random, for thousands of crossing times.
TEST(EnergyPromise, SlowALongRunNeedsFewTightenings) {
  const Particles start = make_plummer(3, 200, 1);
  Simulation simulation(start, softened(0.05));
  simulation.run_until(1000);
  EXPECT_NEAR(plain_energy(simulation.particles(), 0.05) / plain_energy(start, 0.05), 1, 1e-3);
  EXPECT_LE(simulation.warnings().size(), 4U);
}

// The kinetic energy is 1 and the potential energy -1, so the scale is a quarter.
TEST(EnergyPromise, ATotalOfZeroDoesNotInflateTheDrift) {
  Particles pair(3, 2);
  pair.mass = {1, 1};
  pair.position[0] = {-0.5, 0.5};
  pair.velocity[1] = {-1, 1 + 1e-15};
  Simulation simulation(pair, {}, Integrator::leapfrog, 0.01);
  simulation.run_until(2);
  EXPECT_NEAR(simulation.drift().energy, plain_energy(simulation.particles(), 0) / 0.25, 1e-12);
}

// The field does a million times the cluster's own energy in work, and changes with time.
TEST(EnergyPromise, TheWorkOfAFieldIsAccountedFor) {
  const Particles start = make_plummer(3, 1500, 2);
  Stepping stepping;
  stepping.external = {make_external_field([](const std::array<double, 3>& x, double time) {
    return FieldValue{{100 * time, 0, 0}, -100 * time * x[0]};
  })};
  Simulation simulation(start, softened(0.05), stepping);
  simulation.run_until(3);
  const double drift = 1 - plain_energy(simulation.particles(), 0.05) / plain_energy(start, 0.05);
  EXPECT_NEAR(simulation.drift().energy, drift, 3e-5);
  EXPECT_LT(std::abs(drift), 1e-3);
}

// Only tighter forces can help here, and the error of so wide an angle would spoil the measurement.
TEST(EnergyPromise, ItTightensItselfAndSaysSo) {
  const Particles start = make_plummer(3, 2500, 3);
  SolverOptions solver = softened(0.05);
  solver.method = Method::classic;
  solver.theta = 1.2;
  Simulation simulation(start, solver, with_bound(1e-4));
  simulation.run_until(2);
  EXPECT_NEAR(plain_energy(simulation.particles(), 0.05) / plain_energy(start, 0.05), 1, 1e-4);
  EXPECT_THAT(simulation.warnings(),
              testing::Contains(HasSubstr("more accurate steps and forces")));
}

// With steps far too long, stretches are taken again all the time, often soon after a stop.
TEST(EnergyPromise, StopsAndThreadsChangeNoBitWhileItGoesBack) {
  const Particles start = make_uniform(3, 300, 2);
  SolverOptions solver = softened(0.005);
  solver.threads = 1;
  Simulation whole(start, solver, with_bound(1e-3, 1));
  whole.run_until(0.8);
  solver.threads = 3;
  std::optional<Simulation> stopped(std::in_place, start, solver, with_bound(1e-3, 1));
  std::size_t goings_back = 0;
  for (bool has_arrived = false; !has_arrived; stopped.emplace(stopped->save())) {
    const double before = stopped->time();
    has_arrived = stopped->run_until(
        0.8, [&, first = stopped->step()] { return stopped->step() < first + 7; });
    goings_back += stopped->time() < before;
  }
  EXPECT_GT(goings_back, 1U);
  EXPECT_EQ(stopped->particles().position, whole.particles().position);
  EXPECT_EQ(stopped->step(), whole.step());
}

TEST(EnergyPromise, MissesOfTheForcesTightenThemUntilThatCannotHelp) {
  EnergyControl control(1e-3, 1e-3, 100000);
  control.begin({0, -2, 1});
  EXPECT_EQ(control.forces_missed(), EnergyControl::Verdict::tighten);
  EXPECT_LT(control.force_factor(), 0.5);
  for (int k = 0; k < 20; ++k) control.forces_missed();
  EXPECT_EQ(control.forces_missed(), EnergyControl::Verdict::give_up);
}

TEST(EnergyPromise, SlowRandomRunsOfEveryKindAgreeWithATinyStep) {
  for (std::uint64_t seed = 0; seed < 2 * kinds_of_run; ++seed) {
    const RunTrial trial = try_random_run(seed, 600);
    EXPECT_LE(trial.largest(), 1) << trial.description;
  }
}

class GalPromise : public User {
 protected:
  GalPromise() { check("gal generate uniform -n 1200 -o in.hdf5"); }

  // Stretches that are taken again must not be recorded twice.
  void expect_records_within_bound(const std::string& launcher) const {
    const std::string command =
        launcher +
        "gal run in.hdf5 --softening 0.01 --step-accuracy 0.8 --interval 0.2 --threads 1";
    check(command + " --until 1 -o whole.hdf5 --log whole.csv");
    auto log = columns_in(read("whole.csv"));
    EXPECT_EQ(log["time"].size(), 6U);
    for (const double drift : log["energy_drift"]) EXPECT_NEAR(drift, 0, 1e-3);
    EXPECT_NEAR(plain_energy(read_particles(path("whole.hdf5")), 0.01) /
                    plain_energy(read_particles(path("in.hdf5")), 0.01),
                1, 1e-3);
    check(command + " --until 0.4 -o end.hdf5 --log log.csv --checkpoint c.hdf5 && " + launcher +
          "gal resume c.hdf5 --until 1 && cmp end.hdf5 whole.hdf5 && cmp log.csv whole.csv");
  }
};

TEST_F(GalPromise, EveryRecordKeepsItAndALongerRunHasTheSameBytes) {
  expect_records_within_bound("");
}
TEST_F(GalPromise, NativeOnRanksToo) { expect_records_within_bound(mpirun(3)); }

TEST_F(GalPromise, ItSaysWhichAccuracyItChose) {
  const std::string command =
      "gal run in.hdf5 -o end.hdf5 --softening 0.01 --until 0.01 --method fmm";
  EXPECT_THAT(run(command).err, HasSubstr("the forces within 0.003, chosen"));
  EXPECT_THAT(run(command + " --accuracy 1e-4").err, HasSubstr("the forces within 0.0001\n"));
  expect_refusal(run(command + " --dt 0.01 --energy-error 1e-4"), 2, "a fixed dt cannot promise");
  expect_refusal(run(command + " --energy-error 0"), 2, "from 1e-10 to 1");
}

// So far from the origin, a drift is rounded by more than any step could mend.
TEST_F(GalPromise, WhereItCannotBeKeptTheRunStopsWithACheckpoint) {
  Particles far = make_plummer(3, 140, 1);
  for (double& x : far.position[0]) x += 1e11;
  write_particles(path("far.hdf5"), far);
  const Outcome outcome =
      run("gal run far.hdf5 -o end.hdf5 --until 1 --softening 0.1 --energy-error 1e-8");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("do not help; give a larger --softening or --energy-error"));
  const std::string summary = check("gal resume end.hdf5.checkpoint.hdf5 --energy-error 1e-3");
  EXPECT_EQ(number_after("time", summary), 1);
}

}  // namespace
}  // namespace galsim::test
