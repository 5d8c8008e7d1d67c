// Bodies that touch, fall in, meet or escape, under each integrator that can see it.
#include "data/rows.h"
#include "support/planets.h"
#include "support/user.h"

namespace galsim::test {
namespace {

struct Way {
  const char* name;
  Integrator integrator;
  std::size_t bystanders;  // with enough of them, wh treats the bodies as a swarm
  double mass = 0;         // of each of those
  std::optional<double> dt{};
};

class Contacts : public testing::TestWithParam<Way> {
 protected:
  // A star of radius 0.01, the given bodies, and the bystanders far outside.
  static Simulation simulation_of(const std::vector<std::array<double, 8>>& bodies,
                                  const std::vector<std::string>& events, bool has_radii = true) {
    const Way& way = GetParam();
    Particles first(3, 1 + bodies.size());
    std::vector<double> radii{0.01};
    first.mass[0] = 1;
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      const auto& [mass, radius, x, y, z, vx, vy, vz] = bodies[k];
      first.mass[k + 1] = mass;
      radii.push_back(radius);
      set_vector(first.position, k + 1, {x, y, z});
      set_vector(first.velocity, k + 1, {vx, vy, vz});
    }
    if (has_radii) first.extra["radius"] = radii;
    Particles others = Planets().add_belt(way.bystanders, way.mass, 3, 4, 0.05).particles();
    erase_rows(others, {0});
    Stepping stepping = by(way.integrator, events);
    stepping.dt = way.dt;
    return Simulation(joined(first, others, 0), {}, stepping);
  }

  static EventRecord stop_of(Simulation& simulation, double until) {
    try {
      simulation.run_until(until);
    } catch (const StoppedByEvent& stop) {
      return stop.event;
    }
    ADD_FAILURE() << "the run did not stop";
    return {};
  }

  // Two light bodies on one circular orbit in opposite senses, which meet at the time pi / 2.
  static std::vector<std::array<double, 8>> head_on(double radius, double apart = 0) {
    return {{2e-15, radius, 1, 0, 0, 0, 1, 0},
            {1e-15, radius, -1, 0, 0, 0, std::cos(apart), std::sin(apart)}};
  }
  static double time_tolerance() { return GetParam().dt ? 1e-5 : 1e-8; }
};

INSTANTIATE_TEST_SUITE_P(Each, Contacts,
                         testing::Values(Way{"Radau", Integrator::radau, 0},
                                         Way{"Wh", Integrator::wh, 0},
                                         Way{"AmongTracers", Integrator::wh, 40},
                                         Way{"LightSwarm", Integrator::wh, 40, 1e-15},
                                         Way{"HeavySwarm", Integrator::wh, 40, 1e-10},
                                         Way{"Leapfrog", Integrator::leapfrog, 0, 0, 1e-3}),
                         [](const auto& way) { return way.param.name; });

// They overlap for a millionth of a step of the map.
TEST_P(Contacts, AFastCollisionStopsTheRunByDefault) {
  Simulation simulation = simulation_of(head_on(1e-6), {});
  const EventRecord event = stop_of(simulation, 3);
  EXPECT_EQ(event.kind, "collision");
  EXPECT_EQ(event.id, 3);
  EXPECT_EQ(event.other_id, 2);
  EXPECT_NEAR(event.time, M_PI / 2 - 1e-6, time_tolerance());
  EXPECT_EQ(simulation.time(), event.time);
  EXPECT_NEAR(stop_of(simulation, 3).time, event.time, time_tolerance());
}

TEST_P(Contacts, ANearMissAndIgnoredRadiiGoOn) {
  for (const auto& [apart, outcome] : {std::pair(2.2e-6, "stop"), std::pair(1.8e-6, "ignore")}) {
    Simulation simulation =
        simulation_of(head_on(1e-6, apart), {std::string("collisions:") + outcome});
    simulation.run_until(2);
    EXPECT_TRUE(simulation.events().empty());
  }
  Simulation grazing = simulation_of(head_on(1e-6, 1.8e-6), {});
  EXPECT_EQ(stop_of(grazing, 2).kind, "collision");
}

TEST_P(Contacts, AMergerKeepsMassMomentumAndVolume) {
  Simulation simulation = simulation_of(head_on(1e-4), {"collisions:merge"});
  simulation.run_until(M_PI / 2 + 1e-3);
  const Particles& end = simulation.particles();
  ASSERT_EQ(end.size(), 2 + GetParam().bystanders);
  EXPECT_EQ(end.id[1], 2);
  EXPECT_DOUBLE_EQ(end.mass[1], 3e-15);
  EXPECT_DOUBLE_EQ(end.extra.at("radius")[1], std::cbrt(2e-12));
  EXPECT_NEAR(end.velocity[0][1], -1.0 / 3, 1e-5);
  EXPECT_EQ(simulation.events().at(0).kind, "merge");
  EXPECT_LT(std::abs(simulation.drift().energy), 1e-6);
}

TEST_P(Contacts, BodiesAtOnePlaceMergeAtOnce) {
  const std::array<double, 8> body{1e-15, 1e-4, 1, 0, 0, 0, 1, 0};
  Simulation simulation = simulation_of({body, body, body}, {"collisions:merge"});
  simulation.run_until(0.5);
  ASSERT_EQ(simulation.events().size(), 2U);
  EXPECT_EQ(simulation.events()[1].time, 0);
  EXPECT_NEAR(simulation.particles().position[0][1], std::cos(0.5), 1e-6);
}

// From rest at r = 1, a body reaches the radius R at (acos(sqrt R) + sqrt(R (1 - R))) / sqrt 2.
TEST_P(Contacts, ATracerThatFallsInIsRemovedAndTheRestGoOn) {
  for (const double R : {0.01, 0.0}) {
    if (R == 0 && GetParam().dt) continue;  // a fixed step jumps over a point
    Simulation simulation =
        simulation_of({{0, 0, -1, 0, 0, 0, 0, 0}, {0, 0, 0, 4, 0, -0.5, 0, 0}}, {}, R > 0);
    if (R == 0 && GetParam().mass > 1e-12) continue;  // the star then moves aside
    simulation.run_until(2);
    ASSERT_EQ(simulation.events().size(), 1U) << R;
    const EventRecord& event = simulation.events()[0];
    EXPECT_EQ(event.kind, "infall");
    EXPECT_EQ(event.id, 2);
    EXPECT_EQ(event.other_id, 1);
    EXPECT_NEAR(event.time, (std::acos(std::sqrt(R)) + std::sqrt(R * (1 - R))) / std::sqrt(2),
                GetParam().dt ? 1e-3 : 1e-8);
    EXPECT_NEAR(event.position[0], -R, 1e-6);
    EXPECT_NEAR(simulation.particles().position[1][1], 4 * std::cos(0.25), 1e-7);
  }
}

TEST_P(Contacts, PointMassesThatCollideAreNamedOrMerged) {
  if (GetParam().dt || GetParam().mass > 0) return;  // they would miss each other
  Simulation stopped = simulation_of({{1e-9, 0, -1, 0, 0, 0, 0, 0}}, {}, false);
  try {
    stopped.run_until(2);
    ADD_FAILURE() << "the run did not stop";
  } catch (const StepUnderflow& error) {
    EXPECT_THAT(error.ids, testing::ElementsAre(1, 2));
  }
  EXPECT_NEAR(stopped.time(), M_PI / std::sqrt(8), 1e-8);
  Simulation merging = simulation_of({{1e-9, 0, -1, 0, 0, 0, 0, 0}}, {"collisions:merge"}, false);
  merging.run_until(2);
  EXPECT_DOUBLE_EQ(merging.particles().mass[0], 1 + 1e-9);
}

TEST_P(Contacts, AnEncounterStopsTheRunOnceAsThePairComesIn) {
  Simulation simulation = simulation_of(head_on(0, 0.01), {"stop_at_encounter:0.02"}, false);
  const EventRecord event = stop_of(simulation, 3);
  EXPECT_EQ(event.kind, "encounter");
  const Particles& now = simulation.particles();
  EXPECT_NEAR(distance(vector_at(now.position, 1), vector_at(now.position, 2)), 0.02, 1e-8);
  simulation.run_until(3);
  EXPECT_EQ(simulation.events().size(), 1U);
}

TEST_P(Contacts, AnEscapeStopsTheRunAndLeavesTheBody) {
  Simulation simulation = simulation_of({{1e-15, 0, 1, 0, 0, 0, 3, 0}}, {"stop_at_escape:10"});
  const EventRecord event = stop_of(simulation, 6);
  EXPECT_EQ(event.id, 2);
  EXPECT_NEAR(length(event.position), 11, 1);
  simulation.run_until(6);
  EXPECT_EQ(simulation.particles().size(), 2 + GetParam().bystanders);
}

class GalCollisions : public User {
 protected:
  GalCollisions() {
    write("in.csv",
          "name,mass,radius,x,y,z,vx,vy,vz\nSun,1,0.01,0,0,0,0,0,0\n\"b, "
          "\"\"B\"\"\",2e-9,1e-3,1,0,0,0,1,0\n"
          "c,1e-9,1e-3,-1,0,0,0,1,0\ncomet,0,0,0,0,1,0,0,0\n");
  }
};

TEST_F(GalCollisions, EventsListBothBodiesAndARunGoesOnFromThem) {
  const std::string run_to = "gal run in.csv --collisions merge --interval 0.5 --until ";
  check(run_to + "2 -o whole.csv --events whole_events.csv");
  const std::vector<std::string> rows = split_at('\n', read("whole_events.csv"));
  ASSERT_EQ(rows.size(), 3U);
  EXPECT_THAT(rows[1], testing::MatchesRegex("1\\.110.*,infall,4,\"comet\",.*,1,\"Sun\""));
  EXPECT_THAT(rows[2], testing::MatchesRegex("1\\.569.*,merge,3,\"c\",.*,2,\"b, \"\"B\"\"\""));
  check(run_to +
        "2 -o end.csv --events events.csv --checkpoint c.hdf5 && gal resume c.hdf5 --until 2.5");
  EXPECT_EQ(read("events.csv"), read("whole_events.csv"));
}

TEST_F(GalCollisions, AStopNamesThePairAndTheCure) {
  const Outcome outcome = run("gal run in.csv -o end.csv --until 2 --events events.csv");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(
      outcome.err,
      HasSubstr(
          "(id 2) and c (id 3) touch; a new run can go on from here with --collisions merge"));
  EXPECT_THAT(read("events.csv"), HasSubstr(",collision,3,"));
  EXPECT_FALSE(has("end.csv"));
  check("gal run end.csv.checkpoint.hdf5 -o on.csv --until 2 --collisions merge");
  EXPECT_EQ(split_at('\n', read("on.csv")).size(), 3U);
}

TEST_F(GalCollisions, WhatCannotBeDoneIsRefused) {
  const std::string start = "gal run -o end.csv --until 1 ";
  expect_refusal(run(start + "in.csv --collisions merge --integrator block"), 2,
                 "cannot find collisions");
  expect_refusal(run(start + "in.csv --collisions bounce"), 2, "stop, merge, ignore");
  expect_refusal(run(start + "in.csv --integrator block"), 1, "cannot see them touch");
  write("within.csv", "mass,radius,x,y,vx,vy\n1,2,0,0,0,0\n0,0,1,0,0,1\n");
  expect_refusal(run(start + "within.csv"), 1, "overlap at the start");
  write("negative.csv", "mass,radius,x,y,vx,vy\n1,-1,0,0,0,0\n");
  expect_refusal(run(start + "negative.csv"), 1, "--collisions ignore");
}

}  // namespace
}  // namespace galsim::test
