// The spline, and softenings of the particles' own.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "forces/choice.h"
#include "forces/direct/direct_sum.h"
#include "forces/laws.h"
#include "galsim.h"
#include "models/random.h"
#include "support/promise.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Law all_laws[] = {Law::uppsala, Law::plummer, Law::spline,
                            Law::austin,  Law::gatech,  Law::sudparis};

// Over four decades below `greatest`.
Particles with_softenings(Particles particles, double greatest) {
  Random random(3);
  particles.softening.resize(particles.size());
  for (double& length : particles.softening)
    length = greatest * std::pow(10, random.uniform(-4, 0));
  return particles;
}

Results field_of(const System& system, Method method, Isa isa, const Particles* points = nullptr,
                 bool extras = true, std::size_t threads = 2) {
  Processor processor(threads, isa);
  const Bodies bodies = system.particles.bodies();
  const auto gravity =
      make_method(processor, options_of(system.physics, method), census_of(bodies));
  Results results(bodies.dim, points != nullptr ? points->size() : bodies.count, extras, extras);
  gravity->set_sources(bodies);
  points != nullptr ? gravity->field_at(points->bodies(), results.field())
                    : gravity->field_at_sources(results.field());
  return results;
}

// The kernel's density, integrated in thin shells, shares no formula with the laws.
TEST(Spline, IsTheFieldOfItsKernel) {
  constexpr double softening = 0.5, h = 2.8 * softening, step = h / 20000;
  const auto shell = [](double r) {
    const double u = r / h;
    const double shape =
        u < 0.5 ? 1 - 6 * u * u + 6 * u * u * u : 2 * std::pow(std::fmax(0, 1 - u), 3);
    return 32 * shape * u * u / h * step;
  };
  Particles source(3, 1), point(3, 1);
  source.mass[0] = 1;
  const Physics physics{Law::spline, softening, 1};
  Solver solver(options_of(physics));
  solver.set_sources(source.bodies());
  EXPECT_NEAR(solver.field_at(point.bodies(), true).potential[0], -1 / softening, 1e-14);
  for (const double u : {0.05, 0.3, 0.5, 0.55, 0.8, 0.99, 1.0, 1.5}) {
    const double r = point.position[0][0] = u * h;
    double within = 0, depth = 0;
    for (int k = 0; k < 20000; ++k) {
      const double radius = (k + 0.5) * step;
      within += radius < r ? shell(radius) : 0;
      depth += shell(radius) / std::fmax(r, radius);
    }
    const Forces found = solver.field_at(point.bodies(), true);
    const reference::Value plain = reference::field_at(source, physics, {r, 0, 0});
    EXPECT_NEAR(found.acceleration[0][0], -within / (r * r), 1e-7) << u;
    EXPECT_NEAR(plain.acceleration[0], -within / (r * r), 1e-7) << u;
    EXPECT_NEAR(Softening<double>(Law::spline, softening).factor(r * r) * r, within / (r * r), 1e-7)
        << u;
    EXPECT_NEAR(found.potential[0], -depth, 1e-7) << u;
    EXPECT_NEAR(plain.potential, -depth, 1e-7) << u;
  }
}

TEST(Spline, IsServedByTheMethodsThatGoByTheta) {
  const Particles particles = cloud(3, 1500);
  const Physics physics{Law::spline, 0.08, 1};
  for (const Method method : {Method::tree, Method::classic, Method::fmm}) {
    Results results(3, particles.size(), true);
    Solver(options_of(physics, method, 0.2)).forces(particles.bodies(), results.field());
    const Errors errors = measure(particles, physics, results);
    EXPECT_LT(errors.p99, 5e-3) << name_of(method);
    EXPECT_LT(errors.largest_in_potential, 1e-3) << name_of(method);
  }
}

TEST(Softenings, APairTakesTheLarger) {
  const double x[] = {0, 3}, y[] = {0, 0}, mass[] = {2, 5}, lengths[] = {4, 1};
  Solver solver(options_of({Law::plummer, /*softening=*/100, 1}));
  const Forces forces = solver.forces({{2, 2, {x, y}, lengths}, mass}, true);
  EXPECT_DOUBLE_EQ(forces.acceleration[0][0], 5 * 3 / 125.0);
  EXPECT_DOUBLE_EQ(forces.acceleration[0][1], -2 * 3 / 125.0);
  EXPECT_DOUBLE_EQ(forces.potential[1], -2 / 5.0);
}

TEST(Softenings, TheDirectSumMatchesThePlainOneUnderEveryLaw) {
  for (const Isa isa : supported_isas()) {
    for (const Law law : all_laws) {
      for (const auto& [dim, count, length] :
           {std::tuple{2, 30U, 1.0}, {3, 450U, 1e20}, {2, 130U, 1e-20}}) {
        System system{with_softenings(cloud(dim, count), length), {law, 7 * length, 3}};
        for (int axis = 0; axis < dim; ++axis)
          system.particles.position[axis][1] = system.particles.position[axis][0];
        transform(system.particles, length, 0);
        system.particles.mass[5] = 0;
        for (const bool extras : {false, true}) {
          // With so few samples, the 99th percentile is the largest; they start at particle 0.
          const Results results = field_of(system, Method::direct, isa, nullptr, extras);
          EXPECT_LE(share_of_promise(system, results, 1e-11, 99), 1)
              << name_of(law) << ", " << count << ", " << isa_name(isa);
        }
      }
    }
  }
}

// Either side may have its own; if only the points do, the sources have that of the physics.
TEST(Softenings, CountAtOtherPoints) {
  for (const Method method : {Method::direct, Method::fmm}) {
    for (const int own : {1, 2, 3}) {
      System system{cloud(2, 1500), {Law::spline, 0.01, 1}};
      Particles points = cloud(2, 300, 2);
      if ((own & 1) != 0) system.particles = with_softenings(system.particles, 0.1);
      if ((own & 2) != 0) points = with_softenings(points, 0.2);
      const Results results = field_of(system, method, chosen_isa(), &points);
      EXPECT_LE(shares_of_promise(system, results, 1e-3, 300, &points).largest(), 1)
          << name_of(method) << own;
    }
  }
}

TEST(Softenings, MayDifferInACrowdAtOnePoint) {
  System system{with_softenings(cloud(3, 1200), 0.1), {}};
  for (std::vector<double>& axis : system.particles.position) {
    std::fill_n(axis.begin(), 300, 0.3);
    std::fill_n(axis.begin() + 300, 300, 0.4);
  }
  std::fill_n(system.particles.softening.begin(), 300, 0.05);
  for (const Isa isa : supported_isas()) {
    EXPECT_LE(share_of_promise(system, field_of(system, Method::fmm, isa), 1e-3, 300), 1);
  }
}

// Were the types not kept apart, every pair within some ten softening lengths would be summed.
TEST(Softenings, SlowOfMixedTypesTakeLittleMoreWork) {
  for (const Law law : {Law::uppsala, Law::plummer, Law::spline}) {
    System system{cloud(2, 20000), {law, 0.1, 1}};
    Solver solver(options_of(system.physics, Method::fmm));
    solver.forces(system.particles.bodies());
    const std::uint64_t with_one = solver.interactions();
    for (std::size_t i = 0; i < 20000; ++i)
      system.particles.softening.push_back(i % 2 == 0 ? 0.1 : 0.05);
    Results results(2, 20000);
    solver.forces(system.particles.bodies(), results.field());
    EXPECT_LT(solver.interactions(), 3 * with_one) << name_of(law);
    EXPECT_LE(share_of_promise(system, results, 1e-3, 300), 1) << name_of(law);
  }
}

TEST(Softenings, GiveTheSameBitsOnAnyNumberOfThreads) {
  const System system{with_softenings(make_plummer(2, 2500, 1), 0.1), {Law::spline, 0, 1}};
  for (const Method method : {Method::direct, Method::fmm}) {
    EXPECT_TRUE(field_of(system, method, chosen_isa(), nullptr, true, 1) ==
                field_of(system, method, chosen_isa(), nullptr, true, 5));
  }
}

TEST(Softenings, AreForgottenWithTheirSources) {
  const Particles plain = cloud(3, 1000), softened = with_softenings(plain, 0.3);
  for (const Method method : {Method::direct, Method::fmm}) {
    const SolverOptions options = options_of({Law::plummer, 0.01, 1}, method);
    Solver solver(options);
    for (const Particles* particles : {&plain, &softened, &plain}) {
      EXPECT_EQ(solver.forces(particles->bodies()).acceleration,
                Solver(options).forces(particles->bodies()).acceleration);
    }
  }
}

TEST(Softenings, AnAngleAloneGetsAMethodThatServesThem) {
  const Particles plain = cloud(2, 3000), particles = with_softenings(plain, 0.1);
  for (const Law law : all_laws) {
    Solver solver(options_of({law, 0, 1}, Method::automatic, 0.4));
    Results results(2, particles.size());
    solver.forces(particles.bodies(), results.field());
    EXPECT_LT(measure(particles, {law, 0, 1}, results, 200).p99, 1e-2) << name_of(law);
    solver.set_sources(plain.bodies());
    solver.field_at(particles.bodies(), results.field());
    EXPECT_LT(measure(plain, {law, 0, 1}, results, 200, &particles).p99, 1e-2) << name_of(law);
  }
}

TEST(Softenings, AreRefusedWhereTheyCannotServe) {
  const Particles plain = cloud(3, 100);
  Particles particles = with_softenings(plain, 0.1);
  const auto refuses = [](const char* cause) { return ThrowsMessage<Error>(HasSubstr(cause)); };
  for (const Method method : {Method::tree, Method::classic}) {
    Solver solver(options_of({}, method));
    solver.set_sources(plain.bodies());
    EXPECT_THAT([&] { solver.field_at(particles.bodies()); }, refuses("takes one softening"));
    EXPECT_THAT([&] { solver.forces(particles.bodies()); }, refuses("takes one softening"));
    EXPECT_THAT([&] { Simulation(particles, options_of({}, method), Integrator::leapfrog, 1); },
                refuses("takes one softening"));
  }
  particles.softening[7] = 0;
  EXPECT_THAT(
      [&] {
        Solver(options_of({Law::sudparis, 1, 1})).forces(particles.bodies(), true);
      },
      refuses("softening above 0"));
  particles.softening[7] = -1;
  EXPECT_THAT([&] { Solver().forces(particles.bodies()); }, refuses("0 or more, not -1"));
  EXPECT_THAT([&] { Simulation(particles, {}, Integrator::leapfrog, 1); },
              refuses("0 or more, not -1"));
  particles.softening[7] = std::nan("");
  EXPECT_THAT([&] { Solver().forces(particles.bodies()); },
              refuses("particle 7 has softening = NaN"));
}

TEST(Softenings, AreInTheEnergy) {
  const Particles particles = with_softenings(cloud(3, 200), 1);
  const Physics physics{Law::spline, 0, 1};
  double energy = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    energy += particles.mass[i] * reference::field_at_particle(particles, physics, i).potential / 2;
  }
  EXPECT_NEAR(
      Simulation(particles, options_of(physics), Integrator::leapfrog, 1).totals().potential,
      energy, 1e-12);
}

TEST(Softenings, GoByTypeInAnyRangeThatIsRead) {
  const auto reader = [](Particles particles, double stated) {
    Contents contents(particles);
    contents.count_of_type = {2, 0, 3};
    contents.physics = Physics{Law::spline, stated, 1};
    return reader_of(std::move(particles), contents, "five");
  };
  Particles five = cloud(3, 5), chunk;
  with_softening_by_type(reader(five, 0), {{0, 1}, {2, 2}, {4, 9}})->read(1, 3, chunk);
  EXPECT_THAT(chunk.softening, testing::ElementsAre(1, 2, 2));
  EXPECT_EQ(chunk.mass[0], five.mass[1]);
  EXPECT_THAT(with_softening_by_type(reader(five, 7), {{0, 1}})->take_all().softening,
              testing::ElementsAre(1, 1, 7, 7, 7));
  EXPECT_THAT(
      [&] {
        with_softening_by_type(reader(five, 0), {{0, 1}});
      },
      ThrowsMessage<Error>(HasSubstr("3 particles of type 2")));
  five.softening = {3, 4, 5, 6, 7};
  EXPECT_THAT(with_softening_by_type(reader(five, 0), {{2, 0}})->take_all().softening,
              testing::ElementsAre(3, 4, 0, 0, 0));
  without_softenings(reader(five, 0))->read(1, 3, chunk);
  EXPECT_TRUE(chunk.softening.empty());
}

}  // namespace
}  // namespace galsim::test
