// What a run finds out about its own forces and its own step.
#include <cmath>

#include "analysis/force_check.h"
#include "galsim.h"
#include "support/fields.h"
#include "support/mpi.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class SelfCheck : public testing::Test, public Sandbox {
 protected:
  // A sun, a planet, and a massless comet that falls from r = 19.9 to 0.1.
  void write_comet(double drift = 0) const {
    Particles bodies(3, 3);
    bodies.mass = {1, 1e-9, 0};
    bodies.position[0] = {0, 0.5, -19.9};
    bodies.velocity[0] = {drift, drift, drift};
    bodies.velocity[1] = {0, std::sqrt(2.0), -std::sqrt(2 / 19.9 - 0.1)};
    write_particles(path("comet.csv"), bodies);
  }

  std::string notes_of(const std::string& command) const {
    const Outcome outcome = run(command);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  }

  static double fact(const std::string& summary, const std::string& name) {
    return std::stod(summary.substr(summary.find(name + " ") + name.size()));
  }
};

TEST_F(SelfCheck, TheSummaryGivesTheErrorThatAPlainSumFinds) {
  const Particles stars = make_plummer(3, 100, 1);
  write_particles(path("in.hdf5"), stars);
  Results results(3, 100);
  Solver({{}, Method::tree, {}, 1, {}}).forces(stars.bodies(), results.field());
  const double largest = measure(stars, {}, results).largest;
  const std::string summary = check("gal run in.hdf5 -o o.hdf5 --steps 20 --dt 1e-9 --theta 1");
  EXPECT_EQ(fact(summary, "forces checked"), 100);
  EXPECT_GT(largest, 1e-4);
  EXPECT_NEAR(fact(summary, "max force error"), largest, 1e-3 * largest);
}

TEST_F(SelfCheck, EachSnapshotIsCheckedAndNoBitChanges) {
  check("gal generate plummer -n 3000 -o in.hdf5");
  for (const std::string integrator : {"leapfrog", "euler"}) {
    const std::string command = "gal run in.hdf5 --steps 6 --dt 0.01 --integrator " + integrator;
    const std::string summary =
        check(command + " -o a.particles --snapshots s --every 3 --overwrite");
    EXPECT_EQ(fact(summary, "forces checked"), 3 * 24);
    EXPECT_THAT(fact(summary, "p99 force error"),
                testing::AllOf(testing::Gt(1e-6), testing::Lt(1e-3)));

    Simulation unchecked(read_particles(path("in.hdf5")), {{Law::plummer, 0.05, 1}, {}, {}, {}, {}},
                         parse_integrator(integrator), 0.01);
    unchecked.advance(6);
    EXPECT_EQ(read_particles(path("a.particles")).velocity, unchecked.particles().velocity);
  }
}

TEST_F(SelfCheck, WrongForcesAreReported) {
  Domain domain;
  domain.load(*reader_of(cloud(3, 300)), /*with_motion=*/true);
  domain.start_solver({});
  const Field field = domain.system().field();
  ForceCheck sample;
  sample.choose_sample(300, 300);
  const auto miss_after_spoiling = [&](std::size_t i) {
    for (double* axis : field.acceleration) axis[i] *= 1.002;
    sample.measure(domain, {});
    return sample.miss(1e-3);
  };
  for (const std::size_t i : {0, 100, 200}) EXPECT_EQ(miss_after_spoiling(i), std::nullopt);
  EXPECT_THAT(miss_after_spoiling(299).value_or(""), HasSubstr("4 of 300 sampled particles miss"));
  EXPECT_NEAR(sample.errors().value_or(ForceErrors{}).largest, 0.002, 1e-9);
}

// At the centre of an even ring, the forces are nothing but rounding.
TEST_F(SelfCheck, AMissIsNeverSilent) {
  Particles bodies(2, 600);
  for (std::size_t i = 0; i < 300; ++i) {
    const double angle = std::acos(-1.0) * static_cast<double>(i) / 150;
    bodies.position[0][i] = 0.3 + std::cos(angle);
    bodies.position[1][i] = std::sin(angle);
    bodies.mass[i] = 1;
    bodies.position[0][300 + i] = 0.3;
    bodies.position[1][300 + i] = 1e-20 * static_cast<double>(i);
  }
  write_particles(path("in.csv"), bodies);
  EXPECT_THAT(notes_of("gal forces in.csv --method fmm --accuracy 1e-8 --check 100"),
              HasSubstr("miss the accuracy of 1e-08"));
  EXPECT_THAT(notes_of("gal run in.csv -o o.csv --method fmm --accuracy 1e-8 --steps 1 --dt 1e-9"),
              HasSubstr("at step 0, the forces on"));
}

TEST_F(SelfCheck, TooLongAStepNamesTheMasslessComet) {
  for (const double drift : {0.0, 1000.0}) {
    write_comet(drift);
    for (const std::string integrator : {"leapfrog", "euler"}) {
      EXPECT_THAT(
          notes_of("gal run comet.csv -o o.csv --dt 0.05 --steps 3974 --integrator " + integrator),
          HasSubstr("the step is too long for particle 2:"));
    }
  }
}

TEST_F(SelfCheck, NativeTooLongAStepIsNoticedOnRanks) {
  write_comet();
  EXPECT_THAT(notes_of(mpirun(2) + "gal run comet.csv -o o.csv --dt 0.2 --steps 520"),
              HasSubstr("the step is too long for particle"));
}

TEST_F(SelfCheck, SlowAShortStepBringsTheCometBackWithoutAWord) {
  write_comet();
  EXPECT_THAT(notes_of("gal run comet.csv -o o.csv --dt 0.001 --steps 198692"),
              Not(HasSubstr("too long")));
  EXPECT_NEAR(read_particles(path("o.csv")).position[0][2], -19.9, 0.01);
}

TEST_F(SelfCheck, SlowTheModelsRunAtTheirDocumentedStepsWithoutAWord) {
  for (const std::string model : {"plummer", "disc", "collision"}) {
    EXPECT_THAT(notes_of("gal generate " + model + " -n 2000 -o in.hdf5 && " +
                         "gal run in.hdf5 -o o.hdf5 --dt 0.05 --steps 200"),
                Not(HasSubstr("gal:")));
  }
}

TEST_F(SelfCheck, SofteningsOfTheParticlesOwnForgiveAStepAsACommonOneDoes) {
  Particles stars = make_plummer(3, 500, 1);
  write_particles(path("bare.csv"), stars);
  stars.softening.assign(stars.size(), 0.05);
  write_particles(path("own.csv"), stars);
  const std::string flags = " -o o.csv --dt 0.05 --steps 100";
  ASSERT_THAT(notes_of("gal run bare.csv --softening 0.05" + flags), Not(HasSubstr("too long")));
  EXPECT_THAT(notes_of("gal run own.csv" + flags), Not(HasSubstr("too long")));
}

TEST(Rebuilt, ASimulationGoesOnWithTheSameBits) {
  for (const Method method : {Method::direct, Method::fmm}) {
    for (const Integrator integrator : {Integrator::euler, Integrator::leapfrog}) {
      const SolverOptions options{{Law::plummer, 0.01, 1}, method, {}, {}, {}};
      Simulation first(make_plummer(3, 700, 1), options, integrator, 0.01);
      first.advance(2);
      Simulation second(first.particles(), options, integrator, 0.01);
      second.totals();
      first.advance(2);
      second.advance(2);
      EXPECT_EQ(first.particles().position, second.particles().position);
      EXPECT_EQ(first.particles().velocity, second.particles().velocity);
    }
  }
}

}  // namespace
}  // namespace galsim::test
