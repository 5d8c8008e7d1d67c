// Particles that leave a simulation or join it.
#include <cmath>

#include "galsim.h"
#include "support/mpi.h"
#include "support/user.h"

namespace galsim::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Particles one_body(double x, double mass, std::uint8_t type, const std::string& name) {
  Particles body(3, 1);
  body.position[0] = {x};
  body.velocity[1] = {0.3};
  body.mass = {mass};
  body.type = {type};
  body.text["name"] = {name};
  return body;
}

TEST(Changes, EveryColumnFollowsItsParticleAndNoIdIsGivenTwice) {
  Particles first = one_body(0, 1, 4, "star");
  first.extra["age"] = {5};
  Simulation simulation(first);
  EXPECT_THAT(simulation.add(one_body(2, 0.1, 1, "a")), ElementsAre(2));
  EXPECT_THAT(simulation.add(one_body(5, 0.2, 1, "b")), ElementsAre(3));
  simulation.remove({3});
  EXPECT_THAT(simulation.add(one_body(9, 0.3, 5, "c")), ElementsAre(4));

  Particles twin = one_body(7, 1, 1, "twin");
  twin.id = {2};
  EXPECT_THAT([&] { simulation.add(twin); },
              ThrowsMessage<Error>(HasSubstr("several particles have the id 2")));
  EXPECT_THAT(
      [&] {
        simulation.remove({1, 3});
      },
      ThrowsMessage<Error>(HasSubstr("no particle has the id 3")));
  EXPECT_THROW(simulation.add(Particles(2, 1)), Error);

  const Particles& now = simulation.particles();
  EXPECT_THAT(now.id, ElementsAre(2, 1, 4));
  EXPECT_THAT(now.type, ElementsAre(1, 4, 5));
  EXPECT_THAT(now.text.at("name"), ElementsAre("a", "star", "c"));
  EXPECT_THAT(now.extra.at("age"), ElementsAre(0, 5, 0));
  EXPECT_THAT(now.mass, ElementsAre(0.1, 1, 0.3));
  ASSERT_EQ(simulation.events().size(), 4U);
  EXPECT_EQ(simulation.events()[2].kind + simulation.events()[2].name, "removeb");
}

TEST(Changes, TheLedgerKeepsTheDriftsTrue) {
  for (Stepping stepping : {Stepping{Integrator::radau}, Stepping{Integrator::block, {}, 0.01},
                            Stepping{Integrator::leapfrog, 1e-3}}) {
    stepping.external = {parse_external_field("plummer:mass=1,scale=3")};
    Simulation simulation(make_plummer(3, 20, 1), softened(0.1), stepping);
    const double start = simulation.totals().energy();
    simulation.run_until(1, [&] { return simulation.step() < 3; });
    simulation.remove({1, 2, 3, 4, 5, 6, 7, 8});
    simulation.run_until(0.5);
    simulation.add(make_plummer(3, 3, 2));
    simulation.run_until(1);
    EXPECT_GT(std::abs(simulation.totals().energy() / start - 1), 0.1);
    EXPECT_NEAR(simulation.drift().energy, 0,
                stepping.integrator == Integrator::radau ? 1e-14 : 1e-4);
    EXPECT_NEAR(simulation.drift().angular_momentum, 0, 1e-13);
    EXPECT_TRUE(simulation.warnings().empty());
  }
}

class Escape : public User {
 protected:
  // Only "fast" is unbound and leaving. "slow" is bound though beyond 20, and "visitor" is on its
  // way in.
  Escape() {
    write("a.csv",
          "name,x,y,vx,vy,m\nstar,0,0,0,0,1\n\"fast, "
          "\"\"one\"\"\",5,0,2,0.3,1e-3\nplanet,0,1,-1,0,1e-3\n"
          "slow,0,-30,0.1,-0.1,1e-3\nvisitor,-1000,50,1,0,0.5\n");
  }

  // A drift is relative to the binding energy of 0.0018, which the visitor's 0.25 must not hide.
  static double of_total_energy(double drift) { return drift * 0.0018 / 0.25; }

  // A cluster whose every 20th star is thrown outwards.
  void write_cluster() const {
    Particles stars = make_king(3, 3000, 1, 3);
    stars.type.assign(3000, 4);
    for (std::size_t i = 0; i < 3000; ++i) {
      stars.text["name"].push_back("s" + std::to_string(i + 1));
      if (i < 1000) stars.type[i] = 1;
      if (i % 20 == 0) stars.velocity[i / 20 % 3][i] = 5 + static_cast<double>(i) / 1000;
    }
    write_particles(path("c.hdf5"), stars);
  }

  void expect_cluster_lost_its_fast_stars(const std::string& launcher,
                                          const std::string& flags) const {
    write_cluster();
    const std::string summary =
        check(launcher +
              "gal run c.hdf5 -o d.hdf5 --until 2.5 --escape 8 --softening 0.05 --events e.csv "
              "--snapshots s --interval 1.25 --overwrite" +
              flags);
    EXPECT_NEAR(number_after("energy drift", summary), 0, 2e-4);
    EXPECT_NEAR(number_after("momentum drift", summary), 0, 1e-4);
    const Particles left = read_particles(path("d.hdf5"));
    ASSERT_EQ(left.size(), 2850U);
    for (std::size_t i = 0; i < left.size(); ++i) {
      ASSERT_NE(left.id[i] % 20, 1);
      ASSERT_EQ(left.text.at("name")[i], "s" + std::to_string(left.id[i]));
      ASSERT_EQ(left.type[i], left.id[i] <= 1000 ? 1 : 4);
    }
    EXPECT_EQ(check(R"(grep -cE ',escape,([0-9]+),"s\1",' e.csv)"), "150\n");
    check("gal render s -o film.gif --size 32");
  }
};

TEST_F(Escape, TakesOnlyWhatIsUnboundAndLeaving) {
  for (const std::string flags : {"", " --dt 0.01", " --integrator block --step-accuracy 0.02"}) {
    const std::string summary =
        check("gal run a.csv -o b.csv --until 40 --escape 20 --events e.csv --overwrite" + flags);
    EXPECT_THAT(read_particles(path("b.csv")).text.at("name"),
                ElementsAre("star", "planet", "slow", "visitor"));
    EXPECT_THAT(read_particles(path("b.csv")).id, ElementsAre(1, 3, 4, 5));
    EXPECT_THAT(read("e.csv"), HasSubstr(",escape,2,\"fast, \"\"one\"\"\",0.001,"));
    // It slows from 2 to 1.92 on the way, and so passes 20 at the time 7.7.
    const double time = std::stod(check("tail -n +2 e.csv"));
    EXPECT_TRUE(time > 7.6 && time < 9) << time;
    EXPECT_NEAR(of_total_energy(number_after("energy drift", summary)), 0,
                flags.empty() ? 1e-14 : 1e-6);
  }
}

TEST_F(Escape, CountsTheFieldsThatHoldTheBodies) {
  write("t.csv", "x,y,vx,vy,m\n30,0,0.2,0.1,0\n0,30,0,0.3,0\n");  // the speed of escape is 0.258
  check("gal run t.csv -o b.csv --until 1 --escape 20 --external point:mass=1");
  EXPECT_THAT(read_particles(path("b.csv")).id, ElementsAre(1));
  check("gal run t.csv -o b.csv --until 1 --escape 20 --external logarithmic:speed=0.1,core=1");
  EXPECT_THAT(read_particles(path("b.csv")).id, ElementsAre(1, 2));
}

TEST_F(Escape, ResumedAndContinuedRunsListEachOnceAndKeepTheDrift) {
  const std::string flags = " -o b.hdf5 --escape 20 --events e.csv --log l.csv --interval 5";
  check("mkdir whole && cd whole && gal run ../a.csv --until 20" + flags);
  check("gal run a.csv --until 5 --checkpoint c.hdf5" + flags +
        " && gal resume c.hdf5 --until 10 && gal resume c.hdf5 --until 20");
  check("for file in b.hdf5 e.csv l.csv; do cmp $file whole/$file || exit 1; done");
  expect_refusal(run("gal run a.csv -o x.csv --until 20 --escape 20 --events e.csv"), 1,
                 "would replace 1 row");
  check("gal run b.hdf5 --until 30" + flags + " && cmp e.csv whole/e.csv");
  const std::vector<double> drifts = columns_in(read("l.csv"))["energy_drift"];
  EXPECT_EQ(drifts.size(), 7U);
  for (const double drift : drifts) EXPECT_NEAR(of_total_energy(drift), 0, 1e-14);
}

TEST_F(Escape, AClusterLosesItsFastStars) {
  expect_cluster_lost_its_fast_stars("", " --energy-error 2e-4");
}

TEST_F(Escape, NativeOnRanksToo) {
  expect_cluster_lost_its_fast_stars(mpirun(2), " --energy-error 2e-4");
  expect_cluster_lost_its_fast_stars(mpirun(3), " --dt 0.025");
}

}  // namespace
}  // namespace galsim::test
