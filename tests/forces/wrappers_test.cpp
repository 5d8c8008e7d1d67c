// Fields that are shifted, turned and grown, against closed forms, and the work that they do.
#include <gmock/gmock.h>

#include <cmath>

#include "data/vector3.h"
#include "galsim.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

const double quarter_turn = std::acos(0.0);

Vector3 pull_of(const std::string& description, const Vector3& at, double time = 0) {
  Vector3 a{};
  parse_external_field(description)
      ->add_to({{&a[0], &a[1], &a[2]}}, {3, 1, {&at[0], &at[1], &at[2]}}, time, 1);
  return a;
}

ExternalFields fields_from(const std::vector<std::string>& descriptions) {
  ExternalFields fields;
  for (const std::string& text : descriptions) fields.push_back(parse_external_field(text));
  return fields;
}

TEST(Wrappers, ActFromLeftToRight) {
  const auto centre = [](const std::string& wrappers, double time) {
    return parse_external_field("point:mass=1,x=1" + wrappers)->centre(time);
  };
  EXPECT_LT(distance(centre("@tilted:Omega=90@shifted:x=2,vz=3", 2).position, {2, 1, 6}), 1e-15);
  EXPECT_LT(distance(centre("@shifted:x=2@tilted:Omega=90", 0).position, {0, 3, 0}), 1e-15);
  EXPECT_LT(distance(centre("@tilted:omega=90,inc=90", 0).position, {0, 0, 1}), 1e-15);
  const auto turning = centre("@rotating:pattern_speed=2,angle=90", quarter_turn / 2);
  EXPECT_LT(distance(turning.position, {-1, 0, 0}), 1e-15);
  EXPECT_LT(distance(turning.velocity, {0, -2, 0}), 1e-15);

  const std::string wrappers = "@tilted:inc=20,Omega=30,omega=40@rotating:pattern_speed=1";
  const Vector3 towards = difference(centre(wrappers, 2).position, {3, 2, 1});
  EXPECT_LT(distance(pull_of("point:mass=1,x=1" + wrappers, {3, 2, 1}, 2),
                     scaled(std::pow(length(towards), -3), towards)),
            1e-15);
}

TEST(Wrappers, GrowthIsSmoothBetweenItsTimes) {
  const auto factor = [](double time) {
    return -pull_of("point:mass=1@growing:start=1,end=3,from=2,to=6", {1, 0, 0}, time)[0];
  };
  EXPECT_EQ(factor(-5), 2);
  EXPECT_EQ(factor(2), 4);
  EXPECT_EQ(factor(9), 6);
  EXPECT_NEAR(factor(1.002), 2, 1e-7);
  EXPECT_NEAR(factor(2.998), 6, 1e-7);
}

TEST(Wrappers, APathFollowsAPolynomialExactly) {
  const auto centre = [](const std::string& lists) {
    return parse_external_field("point:mass=1@path:" + lists)->centre(0.5);
  };
  EXPECT_DOUBLE_EQ(centre("time=0 2,x=0 4,y=0 0").position[0], 1);
  EXPECT_DOUBLE_EQ(centre("time=0 1 3,x=0 1 9,y=0 0 0").position[0], 0.25);
  for (const char* cubic : {"time=0 1 3 4,x=0 0 0 0,y=0 1 27 64",
                            "time=5 4 2 1 -2 -3,x=0 0 0 0 0 0,y=125 64 8 1 -8 -27"}) {
    EXPECT_NEAR(centre(cubic).position[1], 0.125, 1e-13);
    EXPECT_NEAR(centre(cubic).velocity[1], 0.75, 1e-13);
  }
}

// The orbit has an eccentricity of 0.5 and a period of 2 pi, and is at pericentre at time 1.
TEST(Wrappers, AnOrbitIsKeplersInAnyOrderOfTimes) {
  const auto orbiting = [] {
    return with_orbits_set(
        fields_from({"plummer:mass=5,scale=1@orbiting:x=0.5,vy=1.7320508075688772,time=1",
                     "point:mass=0.5"}),
        2)[0];
  };
  const auto field = orbiting();
  for (const double anomaly : {40.0, -7.0, 0.3, 13.0}) {
    const double time = 1 + anomaly - std::sin(anomaly) / 2;
    const Vector3 exact{std::cos(anomaly) - 0.5, std::sqrt(0.75) * std::sin(anomaly), 0};
    EXPECT_LT(distance(field->centre(time).position, exact), 1e-10);
    EXPECT_EQ(field->centre(time).position, orbiting()->centre(time).position);
  }
}

TEST(Wrappers, MoveAnOrbitAndItsHostAsOne) {
  const auto centre_at_3 = [](const std::string& moves) {
    const ExternalFields fields = fields_from({"point:mass=1@orbiting:x=1,vy=0.7,vz=0.3" + moves,
                                               "miyamoto-nagai:mass=2,a=1,b=0.2" + moves});
    return with_orbits_set(fields, 1)[0]->centre(3).position;
  };
  const auto [x, y, z] = centre_at_3("");
  EXPECT_LT(distance(centre_at_3("@tilted:inc=90@shifted:x=5,vy=2"), {x + 5, 6 - z, y}), 1e-9);
}

TEST(Wrappers, AnOrbitCrossesACuspButNotAPointMass) {
  const auto falling_into = [](const char* host) {
    return with_orbits_set(fields_from({"point:mass=1@orbiting:x=1", host}), 1)[0]->centre(20);
  };
  const auto [x, v] = falling_into("hernquist:mass=1,scale=1");
  EXPECT_NEAR(dot(v, v) / 2 - 1 / (1 + length(x)), -0.5, 1e-9);
  EXPECT_THAT([&] { falling_into("point:mass=1"); }, ThrowsMessage<Error>(HasSubstr("point mass")));
}

TEST(Wrappers, MistakesAreNamed) {
  const std::pair<const char*, const char*> cases[] = {
      {"@spinning", "shifted, orbiting"},
      {"@rotating", "needs pattern_speed"},
      {"@growing:end=0", "after its start"},
      {"@path:time=1,x=1,y=1", "two times"},
      {"@path:time=0 1,x=1,y=1 2", "1 value of x"},
      {"@path:time=0 2 1,x=1 1 1,y=1 1 1", "all rise"},
      {"@shifted:x=2kpc", "--units"}};
  for (const auto& [wrappers, message] : cases) {
    EXPECT_THAT([text = wrappers] { parse_external_field(std::string("point:mass=1") + text); },
                ThrowsMessage<Error>(HasSubstr(message)));
  }
}

Particles lone_body() {
  Particles body(3, 1);
  body.mass = {1e-3}, body.position[0] = {1.3}, body.velocity[1] = {0.9}, body.velocity[2] = {0.1};
  return body;
}

const std::vector<std::string> barred{"plummer:mass=1,scale=0.3",
                                      "bar:mass=0.3,a=0.8,b=0.1,c=0.1@rotating:pattern_speed=0.9"};

// In a field that turns steadily, the work is the pattern speed times the gain of angular momentum.
TEST(MovingFields, EveryIntegratorKeepsJacobisIntegralAndAddsUpTheWork) {
  const std::tuple<Integrator, std::optional<double>, double> cases[] = {
      {Integrator::radau, std::nullopt, 1e-9},
      {Integrator::block, std::nullopt, 1e-7},
      {Integrator::leapfrog, 0.002, 1e-5},
      {Integrator::wh, 0.002, 1e-5}};
  for (const auto& [integrator, dt, tolerance] : cases) {
    Stepping stepping{integrator, dt};
    stepping.external = fields_from(barred);
    Simulation simulation(lone_body(), {}, stepping);
    const Totals start = simulation.totals();
    simulation.run_until(20);
    const Totals end = simulation.totals();
    const double work = end.energy() - start.energy();
    const double spin = end.angular_momentum[2] - start.angular_momentum[2];
    EXPECT_GT(std::abs(work / start.energy()), 0.01) << name_of(integrator);
    EXPECT_NEAR((work - 0.9 * spin) / start.energy(), 0, tolerance) << name_of(integrator);
    EXPECT_NEAR(simulation.drift().energy, 0, tolerance) << name_of(integrator);
  }
}

TEST(MovingFields, TheWorkDoesNotHideTheErrorOfALongStep) {
  Stepping stepping{Integrator::euler, 0.2};
  stepping.external = fields_from(barred);
  Simulation simulation(lone_body(), {}, stepping);
  simulation.run_until(20);
  EXPECT_GT(std::abs(simulation.drift().energy), 1e-3);
}

TEST(MovingFields, ASavedRunKeepsTheWork) {
  Stepping stepping;
  stepping.external = fields_from(barred);
  Simulation simulation(lone_body(), {}, stepping);
  simulation.run_until(10);
  Simulation copy(simulation.save());
  for (Simulation* one : {&simulation, &copy}) one->run_until(20);
  EXPECT_EQ(copy.drift().energy, simulation.drift().energy);
}

// By Galileo's principle, stars in a field that moves with them do what they would do at rest.
TEST(MovingFields, HoldTheirStarsAtAnySpeed) {
  const auto run = [](double speed) {
    Particles stars = make_plummer(3, 300, 1);
    for (double& v : stars.velocity[0]) v = 2 * v + speed;
    Stepping stepping;
    stepping.external =
        fields_from({"plummer:mass=3,scale=0.2@shifted:vx=" + std::to_string(speed)});
    stepping.events = {parse_event("escape:3")};
    Simulation simulation(stars, softened(0.2), stepping);
    simulation.run_until(3);
    return std::pair(simulation.totals().internal_kinetic, simulation.events().size());
  };
  const auto at_rest = run(0), moving = run(50);
  EXPECT_NEAR(moving.first / at_rest.first, 1, 0.01);
  EXPECT_EQ(moving.second, at_rest.second);
}

}  // namespace
}  // namespace galsim::test
