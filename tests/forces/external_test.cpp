// External fields, against closed forms.
#include <gmock/gmock.h>

#include <cmath>

#include "forces/terms/other_forces.h"
#include "galsim_error.h"
#include "solver.h"
#include "support/fields.h"

namespace galsim::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Place = std::array<double, 3>;

FieldValue value_of(const ExternalField& field, const Place& at, double G = 1, double time = 0) {
  FieldValue value{};
  auto& [ax, ay, az] = value.acceleration;
  const auto& [x, y, z] = at;
  field.add_to({{&ax, &ay, &az}, &value.potential}, {3, 1, {&x, &y, &z}}, time, G);
  return value;
}

FieldValue value_of(const std::string& description, const Place& at, double G = 1) {
  return value_of(*parse_external_field(description), at, G);
}

const std::vector<std::string> one_of_each{"point:mass=3",
                                           "plummer:mass=3,scale=0.7",
                                           "hernquist:mass=3,scale=0.7",
                                           "nfw:mass=3,scale=0.7",
                                           "miyamoto-nagai:mass=3,a=0.7,b=0.2",
                                           "logarithmic:speed=3,core=0.7,flattening=0.8",
                                           "power-law:mass=3,slope=1.8,cutoff=0.7",
                                           "bar:mass=3,a=2,b=0.3,c=0.2",
                                           "milky-way:speed=2,radius=3"};

TEST(External, PotentialsHaveTheirClosedForms) {
  const auto potential = [](const char* field) { return value_of(field, {2, 3, 6}, 5).potential; };
  EXPECT_DOUBLE_EQ(potential("point:mass=14"), -10);
  EXPECT_DOUBLE_EQ(potential("plummer:mass=10,scale=24"), -2);
  EXPECT_DOUBLE_EQ(potential("hernquist:mass=4,scale=3"), -2);
  EXPECT_DOUBLE_EQ(potential("nfw:mass=14,scale=3.5"), -10 * std::log(3));
  EXPECT_DOUBLE_EQ(potential("miyamoto-nagai:mass=2,a=1,b=8"), -10 / std::sqrt(134));
  EXPECT_DOUBLE_EQ(potential("logarithmic:speed=2,core=1,flattening=0.5"), 2 * std::log(158));
  EXPECT_DOUBLE_EQ(potential("logarithmic:speed=2,core=1"), 2 * std::log(50));
  EXPECT_DOUBLE_EQ(potential("point:mass=3,x=1,y=5,z=4"), -5);
}

// With a slope of 0 the density is a Gaussian, and with 1 the mass within r is 1 - exp(-r^2).
TEST(External, APowerLawHasItsClosedForms) {
  for (double r = 1e-3; r < 30; r *= 1.3) {
    const FieldValue flat = value_of("power-law:mass=1,slope=0,cutoff=1", {0, r, 0});
    EXPECT_NEAR(flat.potential * r / -std::erf(r), 1, 2e-13) << r;
    const FieldValue cusp = value_of("power-law:mass=1,slope=1,cutoff=1", {0, r, 0});
    EXPECT_NEAR(cusp.acceleration[1] * r * r / std::expm1(-r * r), 1, 2e-13) << r;
  }
  EXPECT_THAT(value_of("power-law:mass=1,slope=1.8,cutoff=1", {}).acceleration, Each(0));
  EXPECT_THAT([] { parse_external_field("power-law:mass=1,slope=2,cutoff=1"); },
              ThrowsMessage<Error>(HasSubstr("below 2")));
}

TEST(External, ABarIsARowOfDiscs) {
  constexpr int pieces = 4000;
  const auto disc = parse_external_field("miyamoto-nagai:mass=1,a=0.3,b=0.2");
  for (const Place& at :
       {Place{0.5, 0.1, 0}, Place{2, 0, 0.1}, Place{-3, 1, 2}, Place{1e7, 0, 1}}) {
    double sum = 0;
    for (int k = 0; k < pieces; ++k)
      sum += value_of(*disc, {at[0] + 2 - 4 * (k + 0.5) / pieces, at[1], at[2]}).potential;
    EXPECT_NEAR(value_of("bar:mass=1,a=2,b=0.3,c=0.2", at).potential / (sum / pieces), 1, 1e-7);
  }
}

// Bovy's table 1 gives the force above the Sun as that of 72 solar masses on a square parsec.
TEST(External, TheMilkyWayHasThePublishedForcesInAnyUnits) {
  const UnitSystem units = parse_units("pc,Msun,km/s");
  const auto galaxy = parse_external_field("milky-way", units);
  EXPECT_NEAR(std::sqrt(-8000 * value_of(*galaxy, {8000, 0, 0}, units.G()).acceleration[0]), 220,
              1e-10);
  const double down = -value_of(*galaxy, {8000, 0, 1100}, units.G()).acceleration[2];
  EXPECT_NEAR(down / (2 * std::acos(-1.0) * units.G()), 72, 0.5);
  EXPECT_THAT([] { parse_external_field("milky-way"); },
              ThrowsMessage<Error>(HasSubstr("--units")));
}

TEST(External, TheAccelerationIsMinusTheGradient) {
  constexpr double h = 1e-5;
  for (const std::string& kind : one_of_each) {
    const std::string field = kind + ",x=0.1,y=-0.1,z=0.05";
    for (const Place& at : {Place{0.2, 0.1, -0.1}, Place{-1, 2, 0.5}, Place{9, -7, 12}}) {
      const Place a = value_of(field, at, 2).acceleration;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        Place above = at, below = at;
        above[axis] += h;
        below[axis] -= h;
        const double drop =
            value_of(field, below, 2).potential - value_of(field, above, 2).potential;
        EXPECT_NEAR(a[axis], drop / (2 * h), 1e-7 * std::hypot(a[0], a[1], a[2])) << field;
      }
    }
  }
}

TEST(External, CentresAreFiniteUnlessTheyAreSingular) {
  for (const char* field :
       {"plummer:mass=6,scale=2", "hernquist:mass=6,scale=2", "nfw:mass=6,scale=2",
        "miyamoto-nagai:mass=6,a=1.5,b=0.5", "miyamoto-nagai:mass=6,a=2,b=0"}) {
    EXPECT_THAT(value_of(field, {}).acceleration, Each(0)) << field;
    EXPECT_EQ(value_of(field, {}).potential, -3) << field;
  }
  EXPECT_THAT(value_of("logarithmic:speed=1,core=2", {}).acceleration, Each(0));
  EXPECT_EQ(value_of("point:mass=1", {}).potential, -HUGE_VAL);
}

TEST(External, NfwKeepsItsDigitsNearTheCentre) {
  for (const double x : {1e-100, 1e-12, 1e-6, 1e-3, 0.1, 0.49, 0.51, 0.8}) {
    long double force = 0;  // Taylor's series of (ln(1 + x) - x / (1 + x)) / x^2
    for (int k = 300; k >= 0; --k) force = (k + 1.0L) / (k + 2) - x * force;
    const double a = value_of("nfw:mass=1,scale=1", {x, 0, 0}).acceleration[0];
    EXPECT_NEAR(a / static_cast<double>(force), -1, 2e-15) << x;
  }
  EXPECT_DOUBLE_EQ(value_of("nfw:mass=1,scale=1", {1e-9, 0, 0}).potential, -1 + 0.5e-9);
}

TEST(External, DescriptionsReadBackExactly) {
  for (const std::string& kind : one_of_each) {
    const std::string text = kind + ",x=0.30000000000000004,z=-1e-300";
    EXPECT_EQ(parse_external_field(text)->description(), text);
  }
  EXPECT_EQ(parse_external_field(" nfw: scale = +2.0, mass=1E3")->description(),
            "nfw:mass=1000,scale=2");
}

TEST(External, BadDescriptionsNameTheCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"",
       "one of point, plummer, hernquist, nfw, miyamoto-nagai, logarithmic, power-law, bar, "
       "milky-way, not ''"},
      {"kepler:mass=1", "not 'kepler'"},
      {"nfw", "needs mass, as in nfw:mass=,scale="},
      {"nfw:mass=1", "needs scale"},
      {"nfw:mass=1,c=2", "one of mass, scale, x, y, z, not 'c'"},
      {"nfw:mass=1,scale=1,mass=1", "is given mass twice"},
      {"nfw:mass=1,scale=0", "scale to be above 0, not '0'"},
      {"point:mass=-1", "mass to be 0 or more, not '-1'"},
      {"point:mass", "must be a finite number or a mass such as 1e10Msun, not ''"},
      {"point:mass=1kg", "no physical units"},
      {"point:mass=nan", "finite"},
      {"point:mass=1,x=+-1", "finite"},
      {"point:mass=1,x=1e999", "x of the field point must be a finite number"},
      {"logarithmic:speed=1,core=1,flattening=0", "flattening to be above 0"}};
  for (const auto& each : cases) {
    EXPECT_THAT([&] { parse_external_field(each.first); },
                ThrowsMessage<Error>(HasSubstr(each.second)));
  }
  EXPECT_THAT(external_field_help(), HasSubstr("logarithmic:speed=,core=[,flattening=1]"));
}

TEST(External, AFieldOfOnesOwnGetsThePlaceAndTheTime) {
  const auto own = make_external_field([](const Place& at, double time) {
    return FieldValue{{at[2], at[0], time}, at[1]};
  });
  const FieldValue value = value_of(*own, {1, 2, 3}, /*G=*/10, /*time=*/4);
  EXPECT_EQ(value.acceleration, (Place{3, 1, 4}));
  EXPECT_EQ(value.potential, 2);
  EXPECT_EQ(own->description(), "");
  EXPECT_THROW(make_external_field(nullptr), Error);
}

TEST(External, ATermAddsToEveryBodyAlikeOnAnyThreads) {
  for (const int dim : {2, 3}) {
    const Particles stars = cloud(dim, 3000);
    std::vector<double> energies;
    for (const std::size_t threads : {1U, 3U}) {
      ThreadPool pool(threads);
      OtherForces others(pool);
      others.set({parse_external_field("point:mass=3,z=-1")}, {}, 2);
      Forces forces(dim, stars.size());
      forces.acceleration[1].assign(stars.size(), 1);
      others.add_to(forces.field(), moving_bodies(stars), 0);
      double energy = 0;
      for (std::size_t i = 0; i < stars.size(); ++i) {
        const auto& [x, y, z] = stars.position;
        const double r = std::hypot(x[i], y[i], dim == 3 ? z[i] + 1 : 1);
        ASSERT_NEAR(forces.acceleration[1][i], 1 - 6 * y[i] / (r * r * r), 1e-14) << i;
        energy -= 6 * stars.mass[i] / r;
      }
      energies.push_back(others.energy(moving_bodies(stars), 0));
      EXPECT_NEAR(energies.back(), energy, 1e-13);
    }
    EXPECT_EQ(energies[0], energies[1]);
  }
}

}  // namespace
}  // namespace galsim::test
