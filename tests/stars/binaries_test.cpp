// The search for binaries, and the core radius.
#include "binaries.h"

#include <cmath>

#include "data/vector3.h"
#include "galsim_error.h"
#include "models.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

void add_star(Particles& stars, double mass, const Vector3& position, const Vector3& velocity) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(stars.dim); ++axis) {
    stars.position[axis].push_back(position[axis]);
    stars.velocity[axis].push_back(velocity[axis]);
  }
  stars.mass.push_back(mass);
}

// With G = 2 these are at the apocentre of an orbit with a = 2/3 and e = 1/2.
Particles eccentric_pair(int dim) {
  Particles stars(dim, 0);
  add_star(stars, 1, {0.75, 0, 0}, {0, 1.5, 0});
  add_star(stars, 3, {-0.25, 0, 0}, {0, -0.5, 0});
  return stars;
}

TEST(Binaries, HaveTheirElementsAndEnergies) {
  for (const int dim : {2, 3}) {
    Particles stars = eccentric_pair(dim);
    EXPECT_EQ(find_binaries(stars, 2).at(0).hardness, HUGE_VAL);
    add_star(stars, 4, {0, 10, 0}, {3, 0, 0});
    const std::vector<Binary> found = find_binaries(stars, 2);
    ASSERT_EQ(found.size(), 1U);
    const Binary& binary = found[0];
    EXPECT_EQ(binary.members[0].index, 1U);
    EXPECT_EQ(binary.members[1].index, 0U);
    EXPECT_DOUBLE_EQ(binary.orbit.a, 2.0 / 3);
    EXPECT_DOUBLE_EQ(binary.orbit.e, 0.5);
    EXPECT_DOUBLE_EQ(binary.kinetic, 1.5);
    EXPECT_DOUBLE_EQ(binary.potential, -6);
    EXPECT_EQ(length(binary.position) + length(binary.velocity), 0);
    EXPECT_NEAR(binary.perturbation, 2e-3, 1e-15);
    // The two centres have a kinetic energy of 9, which is `dim` times kT.
    EXPECT_DOUBLE_EQ(binary.hardness, 4.5 / (9.0 / dim));
  }
}

TEST(Binaries, AreNotPairsThatATideWouldPart) {
  // The perturbation is 2 (m / 4) / 10^3. The perturber is the farthest of many bodies.
  for (const double mass : {190, 210}) {
    Particles stars = eccentric_pair(3);
    for (int k = 0; k < 40; ++k) add_star(stars, 1e-9, {3 + 0.1 * k, 0, 0}, {0, 0, 100.0 + k});
    add_star(stars, mass, {0, 10, 0}, {50, 0, 0});
    EXPECT_EQ(find_binaries(stars, 2).size(), mass < 200 ? 1U : 0U);
  }
}

TEST(Binaries, NestInTriplesAndQuadruples) {
  // Two circular pairs circle each other at 20, and a fifth star circles them all at 500.
  Particles stars(3, 0);
  for (const double side : {-1, 1}) {
    for (const double end : {-1, 1}) {
      add_star(stars, 0.5, {10 * side, 0, end / 2}, {end / 2, side * std::sqrt(0.1) / 2, 0});
    }
  }
  add_star(stars, 3, {0, 500, 0}, {0.1, 0, 0});
  const std::vector<Binary> found = find_binaries(stars, 1);
  ASSERT_EQ(found.size(), 4U);
  const double sizes[] = {1, 1, 20, 500};
  for (std::size_t k = 0; k < 4; ++k) EXPECT_NEAR(found[k].orbit.a, sizes[k], 1e-10);
  EXPECT_TRUE(found[2].members[0].is_binary && found[2].members[1].is_binary);
  EXPECT_EQ(found[2].members[1].index, 1U);
  EXPECT_FALSE(found[3].members[0].is_binary);
  EXPECT_EQ(found[3].members[0].index, 4U);
  EXPECT_EQ(found[3].members[1].index, 2U);
}

TEST(Binaries, AreFoundAmongAwkwardBodies) {
  EXPECT_TRUE(find_binaries(Particles(3, 0), 1).empty());
  EXPECT_TRUE(find_binaries(Particles(3, 5), 1).empty());
  Particles stars = eccentric_pair(3);
  add_star(stars, 0, {0.76, 0, 0}, {0, 1.5, 0});
  add_star(stars, 1, {-1e200, 0, 0}, {-1, 0, 0});
  add_star(stars, 1, {1e18, 1e18, 0}, {1, 1, 0});
  for (int k = 0; k < 50'000; ++k) add_star(stars, 1e-6 * (1 + k % 7), {50, 0, 0}, {});
  const std::vector<Binary> found = find_binaries(stars, 2);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_DOUBLE_EQ(found[0].orbit.e, 0.5);
  EXPECT_NEAR(find_core(stars, 2).radius, 0, 1e-9);
  EXPECT_THROW(find_binaries(stars, 0), Error);
}

TEST(Binaries, AreFewAndSoftAmongSingleStars) {
  const std::vector<Binary> found = find_binaries(make_plummer(3, 20'000, 1), 1);
  EXPECT_LT(found.size(), 10U);
  for (const Binary& binary : found) EXPECT_FALSE(binary.is_hard());
}

// The integral of rho^2 r over that of rho^2 is 32 / (15 pi) for Plummer's sphere, and pi / 4 for
// Kuzmin's disc.
TEST(Core, IsThatOfTheModel) {
  for (const int dim : {2, 3}) {
    Particles stars = make_plummer(dim, 20'000, 1);
    for (double& x : stars.position[0]) x += 7;
    const Core core = find_core(stars, 1e-9, 1);
    EXPECT_NEAR(core.radius, dim == 3 ? 32 / (15 * M_PI) : M_PI / 4, 0.02);
    EXPECT_LT(distance(core.centre, {7, 0, 0}), 0.03);
    EXPECT_EQ(find_core(stars, 1e-9, 3).radius, core.radius);
  }
  EXPECT_THROW(find_core(make_plummer(3, 6, 1), 1), Error);
}

}  // namespace
}  // namespace galsim::test
