// Forces that depend on velocity, in every integrator.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// a = -x - 2 gamma v
class DampedSpring final : public ForceTerm {
 public:
  static constexpr double gamma = 0.25;

  void add_accelerations(const MovingBodies& bodies, double /*time*/, double /*G*/,
                         const Field& field) const override {
    for (std::size_t i = 0; i < bodies.count; ++i) {
      EXPECT_EQ(bodies.id[i], i + 1);
      field.acceleration[0][i] -= bodies.position[0][i] + 2 * gamma * bodies.velocity[0][i];
    }
  }
};

// Of the first of some bodies that start at x = 1, and are too light to pull each other.
double spring_error(Integrator integrator, std::optional<double> dt, std::size_t count = 1) {
  Particles bodies(2, count);
  for (std::size_t i = 0; i < count; ++i) {
    bodies.mass[i] = 1e-30;
    bodies.position[0][i] = 1;
    bodies.position[1][i] = static_cast<double>(i);
  }
  Stepping stepping{integrator, dt};
  stepping.forces = {std::make_shared<DampedSpring>()};
  Simulation simulation(bodies, {}, stepping);
  const double t = 8, gamma = DampedSpring::gamma, omega = std::sqrt(1 - gamma * gamma);
  simulation.run_until(t);
  const double exact =
      std::exp(-gamma * t) * (std::cos(omega * t) + gamma / omega * std::sin(omega * t));
  return std::abs(simulation.particles().position[0][0] - exact);
}

TEST(VelocityForces, EachIntegratorKeepsItsOrder) {
  for (const auto& [integrator, order] :
       {std::pair{Integrator::euler, 1}, {Integrator::leapfrog, 2}}) {
    EXPECT_NEAR(std::log2(spring_error(integrator, 0.01) / spring_error(integrator, 0.005)), order,
                0.05);
  }
  EXPECT_GT(std::log2(spring_error(Integrator::radau, 4) / spring_error(Integrator::radau, 2)), 14);
  for (const std::size_t count : {1U, 100U})
    EXPECT_LT(spring_error(Integrator::automatic, {}, count), 1e-14);
}

TEST(VelocityForces, AreRefusedWhereTheyWouldBeWrong) {
  EXPECT_THAT([] { spring_error(Integrator::block, {}); },
              ThrowsMessage<Error>(HasSubstr("block cannot take a force of your own")));
  EXPECT_THAT([] { spring_error(Integrator::euler, 8); },
              ThrowsMessage<Error>(HasSubstr("step is too long for a force")));
}

class Relativity : public User {
 protected:
  // At the pericentre of an orbit with a = 1 and e = 0.5. The star is not the first body.
  Relativity() { write("a.csv", "x,y,vx,vy,m\n0.5,0,0,1.7320508075688772,1e-9\n0,0,0,0,1\n"); }

  // The angle of the Laplace-Runge-Lenz vector.
  double pericentre_in(const std::string& file) const {
    const Particles p = read_particles(path(file));
    const double x = p.position[0][0] - p.position[0][1], y = p.position[1][0] - p.position[1][1];
    const double vx = p.velocity[0][0] - p.velocity[0][1], vy = p.velocity[1][0] - p.velocity[1][1];
    const double spin = x * vy - y * vx, r = std::hypot(x, y);
    return std::atan2(-vx * spin - y / r, vy * spin - x / r);
  }

  const std::string ten_orbits =
      "gal run a.csv -o b.csv --until 62.83185307179586 --force relativity:c=3000";
  const double advance = 10 * 6 * std::acos(-1.0) / (3000.0 * 3000 * (1 - 0.25));  // Einstein's
};

TEST_F(Relativity, TurnsThePericentreAndKeepsItsOwnEnergy) {
  const std::string summary = check(ten_orbits);
  EXPECT_NEAR(pericentre_in("b.csv") / advance, 1, 1e-3);
  check("gal run a.csv -o b.csv --until 3 --force relativity:c=3000 --log log.csv");
  const std::vector<double> drifts = columns_in(read("log.csv"))["energy_drift"];
  EXPECT_FALSE(drifts.empty());
  for (const double drift : drifts) EXPECT_NEAR(drift, 0, 1e-10);
  EXPECT_NEAR(number_after("momentum drift", summary), 0, 1e-14);
}

TEST_F(Relativity, IsKeptByACheckpointAndNamedInARefusal) {
  check(ten_orbits + " && mv b.csv whole.csv");
  EXPECT_EQ(run(ten_orbits + " --wall-time 0.000001").status, 1);
  check("gal resume b.csv.checkpoint.hdf5 && cmp b.csv whole.csv");
  expect_refusal(run(ten_orbits + " --integrator block"), 2,
                 "block cannot take the force relativity");
  expect_refusal(run("gal run a.csv -o b.csv --until 1 --force relativity"), 2, "needs c");
}

TEST_F(Relativity, NativeRanksLeaveItToTheFirst) {
  check(ten_orbits + " --dt 0.01 && mv b.csv alone.csv && " + mpirun(2) + ten_orbits +
        " --dt 0.01 && cmp b.csv alone.csv");
}

}  // namespace
}  // namespace galsim::test
