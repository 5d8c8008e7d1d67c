// Tracers in external fields alone, against closed forms and radau.
#include <atomic>
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/user.h"

namespace galsim::test {
namespace {

Stepping in_fields(const std::vector<std::string>& descriptions) {
  Stepping stepping;
  for (const std::string& text : descriptions)
    stepping.external.push_back(parse_external_field(text));
  return stepping;
}

Particles halo_tracers(std::size_t count) {
  Particles tracers = make_hernquist(3, count, 1);
  tracers.mass.assign(count, 0);
  return tracers;
}

const std::vector<std::string> galaxy{"miyamoto-nagai:mass=0.5,a=1,b=0.05", "nfw:mass=2,scale=4",
                                      "hernquist:mass=0.2,scale=0.1"};

// All have a semi-major axis of 1, and start at their apocentres.
TEST(Tracers, ReturnOnKeplersEllipsesOfEveryShape) {
  for (const int dim : {2, 3}) {
    Particles start(dim, 100);
    for (std::size_t i = 0; i < start.size(); ++i) {
      const double e = 1 - std::pow(0.93, static_cast<double>(i));
      start.position[0][i] = 1 + e;
      start.velocity[1][i] = std::sqrt((1 - e) / (1 + e));
    }
    for (const double time : {20 * M_PI, -20 * M_PI}) {
      Simulation simulation(start, {}, in_fields({"point:mass=1"}));
      simulation.run_until(time);
      EXPECT_EQ(simulation.integrator(), Integrator::block);
      EXPECT_LT(compare(simulation.particles(), start).position, 1e-7);
    }
  }
}

TEST(Tracers, FollowRadauThroughADisc) {
  Stepping stepping = in_fields(galaxy);
  Simulation own_steps(halo_tracers(50), {}, stepping);
  stepping.integrator = Integrator::radau;
  Simulation shared_steps(halo_tracers(50), {}, stepping);
  own_steps.run_until(5), shared_steps.run_until(5);
  EXPECT_LT(compare(own_steps.particles(), shared_steps.particles()).position, 1e-8);
}

TEST(Tracers, OneOnATightOrbitDoesNotSlowTheRest) {
  std::atomic<std::size_t> calls{0};
  Stepping stepping;
  stepping.external = {make_external_field([&](const std::array<double, 3>& x, double /*time*/) {
    const double r = std::hypot(x[0], x[1], x[2]), pull = -1 / (r * r * r);
    return ++calls, FieldValue{{pull * x[0], pull * x[1], pull * x[2]}, -1 / r};
  })};
  const auto calls_with = [&](double radius) {
    Particles start(3, 300);
    start.position[0].assign(300, 1), start.velocity[1].assign(300, 1);
    start.position[0][7] = radius, start.velocity[1][7] = 1 / std::sqrt(radius);
    calls = 0;
    Simulation(start, {}, stepping).run_until(10);
    return calls.load();
  };
  EXPECT_LT(calls_with(0.04), 2 * calls_with(1)) << "though it has 125 times the turns";
}

TEST(Tracers, ThreadsAndAStopChangeNoBit) {
  SolverOptions one, three;
  one.threads = 1, three.threads = 3;
  Simulation whole(halo_tracers(2500), one, in_fields(galaxy)),
      stopped(halo_tracers(2500), three, in_fields(galaxy));
  whole.run_until(1);
  ASSERT_FALSE(stopped.run_until(1, [&] { return stopped.time() < 0.01; }));
  Simulation resumed(stopped.save());
  resumed.run_until(1);
  EXPECT_EQ(resumed.particles().position, whole.particles().position);
}

TEST(Tracers, OneThatFallsIntoAPointIsNamed) {
  Particles start(3, 2);
  start.position[0] = {3, 1};
  start.velocity[1] = {0.5, 0};
  Simulation simulation(start, {}, in_fields({"point:mass=1"}));
  EXPECT_THAT(
      [&] { simulation.run_until(5); },
      testing::ThrowsMessage<StepUnderflow>(HasSubstr("particle 1 is too near the centre")));
}

TEST_F(User, NativeTracersAreSpreadOverRanks) {
  write_particles(path("in.hdf5"), halo_tracers(3000));
  const std::string command = "gal run in.hdf5 --until 2 --threads 1 --external " + galaxy[2];
  check(command + " -o one.hdf5");
  const std::string summary = check(mpirun(2) + command + " -o two.hdf5");
  EXPECT_EQ(number_after("ranks", summary), 2);
  EXPECT_LT(compare(read_particles(path("one.hdf5")), read_particles(path("two.hdf5"))).position,
            1e-8);
}

}  // namespace
}  // namespace galsim::test
