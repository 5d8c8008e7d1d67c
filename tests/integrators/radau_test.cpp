// The Gauss-Radau integrator, against closed forms and published orbits.
#include "integrators/radau/radau.h"

#include <gmock/gmock.h>

#include <cmath>

#include "forces/direct/direct_sum.h"
#include "integrators/radau/radau_nodes.h"
#include "models.h"
#include "models/random.h"
#include "support/fields.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Place = std::array<double, 3>;

// Counts the whole evaluations.
struct CountedSum final : ForceMethod {
  explicit CountedSum(std::unique_ptr<ForceMethod> counted) : sum(std::move(counted)) {}
  void set_sources(const Bodies& sources) override { sum->set_sources(sources); }
  void field_at_sources(const Field& field) override {
    ++calls;
    sum->field_at_sources(field);
  }
  void field_at(const Points& points, const Field& field) override { sum->field_at(points, field); }
  std::uint64_t interactions() const override { return sum->interactions(); }

  std::unique_ptr<ForceMethod> sum;
  std::uint64_t calls = 0;
};

struct Motion {
  explicit Motion(Particles start, const StepOptions& options = {}, std::size_t threads = 1,
                  double time = 0)
      : particles(std::move(start)),
        physics(options.physics),
        processor(threads, options.isa),
        gravity(make_direct_sum(processor, particles.dim, physics)),
        stepper(make_radau(time, 0, options)) {}

  void add(const std::shared_ptr<const ExternalField>& field) {
    fields.push_back(field);
    system.other_forces().set(fields, {}, physics.G);
  }

  void go_to(double time) {
    constexpr std::uint64_t max_steps = 100'000;
    stepper->aim_at(time);
    while (!stepper->has_arrived() && stepper->steps() < max_steps) stepper->step(system);
    EXPECT_EQ(stepper->time(), time);
  }

  // Of self-gravity alone, by the reference.
  double energy() const {
    long double sum = 0;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      long double twice = reference::field_at_particle(particles, physics, i).potential;
      for (const auto& v : particles.velocity) twice += v.empty() ? 0 : v[i] * v[i];
      sum += particles.mass[i] * twice / 2;
    }
    return static_cast<double>(sum);
  }

  double x(std::size_t i) const { return particles.position[0][i]; }
  double y(std::size_t i) const { return particles.position[1][i]; }

  Particles particles;
  Physics physics;
  ExternalFields fields;
  Processor processor;
  CountedSum gravity;
  galsim::System system{processor.pool, particles, gravity};
  std::unique_ptr<Stepper> stepper;
};

StepOptions with(std::optional<double> accuracy, std::optional<double> dt = {},
                 const Physics& physics = {}) {
  return {physics, chosen_isa(), accuracy, dt};
}

// Body 1 starts at the apocentre of an orbit around body 0, with a = 1 and a period of 2 pi.
Particles binary(int dim, double eccentricity, double light_mass = 0.25) {
  const double r = 1 + eccentricity, v = std::sqrt((1 - eccentricity) / r);
  Particles pair(dim, 2);
  pair.mass = {1 - light_mass, light_mass};
  pair.position[0] = {-light_mass * r, (1 - light_mass) * r};
  pair.velocity[1] = {-light_mass * v, (1 - light_mass) * v};
  return pair;
}

// How far such a binary's separation is from the solution of Kepler's equation.
double kepler_error(const Motion& motion, double eccentricity) {
  const double time = motion.stepper->time();
  double low = time - 1, high = time + 1;  // the eccentric anomaly, from apocentre
  for (int k = 0; k < 70; ++k) {
    const double middle = (low + high) / 2;
    (middle + eccentricity * std::sin(middle) < time ? low : high) = middle;
  }
  return std::hypot(
      motion.x(1) - motion.x(0) - (std::cos(low) + eccentricity),
      motion.y(1) - motion.y(0) - std::sqrt(1 - eccentricity * eccentricity) * std::sin(low));
}

Particles lone_tracer(double x, double vy = 0) {
  Particles one(3, 1);
  one.position[0][0] = x;
  one.velocity[1][0] = vy;
  return one;
}

// Too many masses for the few-body sum, with a tight pair among them.
Particles cluster(int dim = 3) {
  Particles stars = make_plummer(dim, 70, 3);
  for (auto* axes : {&stars.position, &stars.velocity}) {
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
      (*axes)[axis][1] = (*axes)[axis][0];
    }
  }
  stars.position[0][1] += 0.01;
  stars.velocity[1][1] += 1.2;
  return stars;
}

TEST(Radau, TheNodesAreEverhartsAndIntegrateDegree14) {
  const radau::Nodes& nodes = radau::nodes();
  EXPECT_EQ(nodes.time.at[0], 0);
  EXPECT_NEAR(nodes.time.at[1], 0.05626256053692215, 1e-17);
  EXPECT_NEAR(nodes.time.at[7], 0.97752061356128750, 2e-16);
  for (int degree = 0; degree <= 15; ++degree) {
    double error = -1.0 / (degree + 1);
    for (std::size_t j = 0; j < radau::node_count; ++j) {
      error += nodes.velocity_weight.at[j] * std::pow(nodes.time.at[j], degree);
    }
    EXPECT_EQ(std::abs(error) < 1e-15, degree <= 14) << degree;
  }
}

TEST(Radau, FollowsKeplersOrbitBothWaysOnEveryInstructionSet) {
  for (const Isa isa : supported_isas()) {
    for (const int dim : {2, 3}) {
      for (const double light_mass : {0.25, 0.0}) {
        Motion motion(binary(dim, 0.6, light_mass), {{}, isa, {}, {}});
        for (const double time : {20.0, -7.0}) {
          motion.go_to(time);
          EXPECT_LT(kepler_error(motion, 0.6), 1e-13) << isa_name(isa) << " " << time;
        }
      }
    }
  }
}

TEST(Radau, FixedStepsConvergeAtOrder15) {
  const auto error_with = [](std::uint64_t steps) {
    Motion motion(binary(2, 0), with({}, 24 * pi / static_cast<double>(steps)));
    motion.go_to(24 * pi);
    EXPECT_EQ(motion.stepper->steps(), steps);
    return kepler_error(motion, 0);
  };
  EXPECT_NEAR(std::log(error_with(36) / error_with(48)) / std::log(48.0 / 36), 15, 1);
}

TEST(Radau, TheAccuracyIsTheAngleOfAStepOnACircle) {
  for (const double accuracy : {0.02, 0.175, 0.5}) {
    Motion motion(binary(3, 0), with(accuracy));
    motion.go_to(300 * accuracy);
    EXPECT_NEAR(static_cast<double>(motion.stepper->steps()), 300, 10) << accuracy;
  }
}

TEST(Radau, ACometKeepsItsOrbit) {
  Motion motion(binary(3, 0.9999, 1e-3));
  const double before = motion.energy();
  motion.go_to(20 * pi);
  // At pericentre the energy is the difference of terms 2e4 times as large.
  EXPECT_NEAR(motion.energy() / before, 1, 2e-11);
  EXPECT_LT(kepler_error(motion, 0.9999), 1e-10);
}

// Szebehely and Peters 1967, AJ 72, 876: the lightest body leaves into the first quadrant, and the
// other two form a binary with an eccentricity of 0.99.
TEST(Radau, ThePythagoreanProblemEndsAsPublished) {
  Particles three(2, 3);
  three.mass = {3, 4, 5};
  three.position[0] = {1, -2, 1};
  three.position[1] = {3, -1, -1};
  Motion motion(three);
  motion.go_to(70);
  EXPECT_NEAR(motion.energy() / (-769.0 / 60), 1, 1e-11);
  EXPECT_GT(std::hypot(motion.x(0), motion.y(0)), 20);
  EXPECT_NEAR(std::atan2(motion.y(0), motion.x(0)) * 180 / pi, 71, 1);
  EXPECT_LT(std::hypot(motion.x(1) - motion.x(2), motion.y(1) - motion.y(2)), 1.2);
}

TEST(Radau, UnitsAndPlaceDoNotMatter) {
  constexpr double G = 6.6743e-11;
  for (const auto& [length, mass] : {std::pair{3e20, 2e41}, std::pair{1e-25, 1e-30}}) {
    const double time = std::sqrt(length * length * length / (G * mass));
    Particles pair = binary(3, 0.5);
    for (double& x : pair.position[0]) x *= length;
    for (double& v : pair.velocity[1]) v *= length / time;
    for (double& m : pair.mass) m *= mass;
    Motion motion(pair, with({}, {}, {Law::plummer, 0, G}));
    motion.go_to(3 * pi * time);
    EXPECT_NEAR((motion.x(1) - motion.x(0)) / length, -0.5, 1e-13);
    EXPECT_LT(motion.stepper->steps(), 100U);
  }
  Particles far = binary(3, 0.5);
  for (double& x : far.position[0]) x += 0x1p30;
  Motion motion(far);
  motion.go_to(20 * pi);
  EXPECT_NEAR(motion.particles.velocity[0][1], 0, 1e-13);
}

TEST(Radau, EveryLawKeepsItsEnergy) {
  for (const Law law :
       {Law::uppsala, Law::plummer, Law::austin, Law::gatech, Law::sudparis, Law::spline}) {
    Motion motion(binary(2, 0.8), with({}, {}, {law, 0.4, 1.5}));
    const double before = motion.energy();
    motion.go_to(10);
    const bool has_kink = law == Law::austin || law == Law::sudparis ||
                          law == Law::spline;  // so the order is low there
    EXPECT_NEAR(motion.energy(), before, has_kink ? 1e-9 : 1e-14) << static_cast<int>(law);
  }
}

TEST(Radau, APairTakesTheLargerOfItsOwnSoftenings) {
  Particles pair = binary(3, 0.8);
  Motion shared(pair, with({}, {}, {Law::plummer, 0.4, 1}));
  pair.softening = {0.1, 0.4};
  Motion own(pair);
  for (Motion* motion : {&shared, &own}) motion->go_to(10);
  EXPECT_NEAR(own.x(1), shared.x(1), 1e-13);
}

TEST(Radau, ManyBodiesKeepTheirEnergyWithOneWholeSumANode) {
  for (const int dim : {2, 3}) {
    Motion motion(cluster(dim));
    const double before = motion.energy();
    motion.go_to(0.1);
    EXPECT_NEAR(motion.energy() / before, 1, 1e-13);
    EXPECT_LT(motion.gravity.calls, 10 * motion.stepper->steps());
  }
}

// They pass within 1e-6, where rounded positions would leave their force only 10 digits.
TEST(Radau, AClosePassageAmongManyBodiesKeepsTheEnergy) {
  Particles stars = cluster();
  stars.velocity[1][1] = stars.velocity[1][0] + 0.02;
  Motion motion(stars);
  const double before = motion.energy();
  motion.go_to(0.013);
  EXPECT_NEAR(motion.energy() / before, 1, 2e-12);
}

TEST(Radau, TheGeneralSumGivesTheSameOrbitsInAField) {
  Particles stars = make_plummer(3, 20, 2);
  stars.mass[5] = stars.mass[11] = 0;
  Motion few(stars);
  stars.softening.assign(stars.size(), 0);
  Motion general(stars);
  for (Motion* motion : {&few, &general}) {
    motion->add(parse_external_field("plummer:mass=2,scale=1,x=1"));
    motion->go_to(1);
  }
  EXPECT_EQ(few.gravity.calls, 0U);
  EXPECT_GT(general.gravity.calls, 0U);
  for (std::size_t i = 0; i < stars.size(); ++i) EXPECT_NEAR(few.x(i), general.x(i), 1e-13);
}

// x'' = sin(3 t) - x, where the acceleration passes through 0 again and again.
TEST(Radau, OtherForcesAreTakenAtEachNodesTime) {
  const auto x_at = [](double t) { return (3 * std::sin(t) - std::sin(3 * t)) / 8; };
  Motion motion(lone_tracer(0));
  motion.add(make_external_field([](const Place& at, double time) {
    return FieldValue{{std::sin(3 * time) - at[0], 0, 0}, 0};
  }));
  motion.go_to(20);
  EXPECT_NEAR(motion.x(0), x_at(20), 1e-14);
  EXPECT_LT(motion.stepper->steps(), 600U);
}

TEST(Radau, AFallThroughACuspGoesOn) {
  Motion motion(lone_tracer(1));
  motion.add(parse_external_field("hernquist:mass=1,scale=1"));
  motion.go_to(100);
  const double v = motion.particles.velocity[0][0];
  EXPECT_NEAR(v * v / 2 - 1 / (1 + std::abs(motion.x(0))), -0.5, 1e-11);
}

// The acceleration of the body in the middle is nothing but rounding.
TEST(Radau, ABodyInBalanceDoesNotShortenTheStep) {
  Particles ring(2, 8);
  ring.mass.assign(8, 1e-3);
  ring.mass[7] = 1;
  for (std::size_t i = 0; i < 7; ++i) {
    const double angle = 2 * pi * static_cast<double>(i) / 7;
    ring.position[0][i] = ring.velocity[1][i] = std::cos(angle);
    ring.position[1][i] = std::sin(angle);
    ring.velocity[0][i] = -std::sin(angle);
  }
  Motion motion(ring);
  motion.go_to(10);
  EXPECT_LT(motion.stepper->steps(), 80U);
}

// A uniform pull along x, and a brief one that is 1e4 times weaker, whose impulse is known.
TEST(Radau, AWeakQuickPullIsNotSteppedOver) {
  constexpr double width = 0.01;
  Motion motion(lone_tracer(0, 1));
  motion.add(make_external_field([](const Place& at, double /*time*/) {
    const double s = (at[1] - 0.5) / width;
    return FieldValue{{1 + 1e-4 / (1 + s * s), 0, 0}, 0};
  }));
  motion.go_to(1);
  EXPECT_NEAR(motion.particles.velocity[0][0], 1 + 2e-4 * width * std::atan(0.5 / width), 1e-12);
}

TEST(Radau, StepsCutShortCostNoOthers) {
  const auto work_with = [](double gap) {
    Particles pair = binary(3, 0.6);
    pair.softening = {0, 0};  // so that the sums are counted
    Motion motion(pair);
    for (int stop = 1; stop <= 20; ++stop) {
      motion.go_to(stop);
      motion.go_to(stop + gap);
    }
    EXPECT_LT(kepler_error(motion, 0.6), 1e-13);
    return std::pair{motion.stepper->steps(), motion.gravity.calls};
  };
  const auto [steps, sums] = work_with(0);
  for (const double gap : {1e-13, -1e-7}) {
    EXPECT_EQ(work_with(gap).first, steps + 20);
    EXPECT_LE(work_with(gap).second, sums + 20 * 9);
  }
}

TEST(Radau, ARestoredRunHasTheSameBitsAfterAnyStep) {
  for (const Particles& start : {binary(2, 0.9), cluster()}) {
    const double unit = start.size() == 2 ? 1 : 0.001;
    Motion unbroken(start);
    auto broken = std::make_unique<Motion>(start);
    for (const double aim : {2 * unit, 2.0001 * unit, 4 * unit, 3 * unit}) {
      unbroken.go_to(aim);
      while (broken->stepper->time() != aim) {
        StepperMemory memory;
        broken->stepper->save(memory);
        broken =
            std::make_unique<Motion>(broken->particles, StepOptions{}, 1, broken->stepper->time());
        broken->stepper->restore(memory, broken->system);
        broken->stepper->aim_at(aim);
        broken->stepper->step(broken->system);
      }
      EXPECT_EQ(broken->particles.position, unbroken.particles.position);
      EXPECT_EQ(broken->particles.velocity, unbroken.particles.velocity);
    }
  }
}

TEST(Radau, AnyNumberOfThreadsGivesTheSameBits) {
  for (const std::size_t massive : {3U, 70U}) {
    Particles stars = make_plummer(3, 1400, 1);
    for (std::size_t i = 0; i < stars.size(); ++i) stars.mass[i] = i < massive ? 0.01 : 0;
    Motion one(stars), three(stars, {}, 3);
    for (Motion* motion : {&one, &three}) motion->go_to(0.02);
    EXPECT_EQ(one.particles.velocity, three.particles.velocity);
    EXPECT_NE(one.particles.velocity, stars.velocity);
  }
}

TEST(Radau, ACollisionStopsAtItsTimeAndLeavesTheLastStep) {
  for (const bool general : {false, true}) {
    Particles pair = binary(3, 1);
    if (general) pair.softening = {0, 0};
    Motion motion(pair);
    EXPECT_THROW(motion.go_to(4), StepUnderflow);
    EXPECT_NEAR(motion.stepper->time(), pi, 1e-9);

    const Particles before = motion.particles;
    StepperMemory first, second;
    motion.stepper->save(first);
    EXPECT_THROW(motion.stepper->step(motion.system), StepUnderflow);
    motion.stepper->save(second);
    EXPECT_EQ(motion.particles.position, before.position);
    EXPECT_EQ(first.numbers, second.numbers);
    EXPECT_EQ(first.columns, second.columns);
  }
}

TEST(Radau, BodiesThatStartFromOnePlaceCollide) {
  Particles three = make_plummer(3, 3, 1);
  for (std::vector<double>& axis : three.position) axis[1] = axis[0];
  EXPECT_THROW(Motion(three).go_to(1), StepUnderflow);
}

TEST(Radau, ForcesThatAreNotFiniteStopIt) {
  for (const std::optional<double> dt : {std::optional<double>(), std::optional(0.125)}) {
    Motion motion(lone_tracer(1), with({}, dt));
    motion.add(make_external_field([](const Place& /*at*/, double time) {
      return FieldValue{{time < 1 ? 1 : NAN, 0, 0}, 0};
    }));
    EXPECT_THROW(motion.go_to(2), StepUnderflow);
    EXPECT_NEAR(motion.stepper->time(), 1, 0.03);
    EXPECT_NEAR(motion.x(0), 1 + std::pow(motion.stepper->time(), 2) / 2, 1e-14);
  }
}

TEST(Radau, FreeBodiesAndNoBodiesArrive) {
  Motion free(lone_tracer(0, 2)), none(Particles(3, 0));
  free.go_to(1e6);
  none.go_to(1);
  EXPECT_DOUBLE_EQ(free.y(0), 2e6);
}

TEST(Radau, BadOptionsAndMemoriesNameTheCause) {
  EXPECT_THAT([] { make_radau(0, 0, with(0)); }, ThrowsMessage<Error>(HasSubstr("to 1, not 0")));
  EXPECT_THAT([] { make_radau(0, 0, with({}, -1)); }, ThrowsMessage<Error>(HasSubstr("not -1")));
  EXPECT_THAT([] { Motion(binary(2, 0), with({}, 30)).go_to(60); },
              ThrowsMessage<Error>(HasSubstr("does not converge")));

  Motion motion(binary(2, 0));
  motion.go_to(1);
  StepperMemory memory;
  motion.stepper->save(memory);
  const auto restore = [&] { motion.stepper->restore(memory, motion.system); };
  memory.columns.at("vy_rest")[1] = NAN;
  EXPECT_THAT(restore, ThrowsMessage<Error>(HasSubstr("vy_rest cannot be")));
  memory.columns.at("x_rest").pop_back();
  EXPECT_THAT(restore, ThrowsMessage<Error>(HasSubstr("x_rest has the wrong size")));
  memory.numbers.at("next_step") = -1;
  EXPECT_THAT(restore, ThrowsMessage<Error>(HasSubstr("next_step cannot be -1")));
}

}  // namespace
}  // namespace galsim::test
