// Centres, bound sets and profiles, from C++ and from gal profile. tests/python/test_structure.py
// has the harder systems.
#include "structure.h"

#include <map>
#include <sstream>

#include "data/rows.h"
#include "data/vector3.h"
#include "models.h"
#include "particle_files.h"
#include "support/reference.h"
#include "support/sandbox.h"

namespace galsim::test {
namespace {

Particles shifted_by(Particles stars, double x, double vy) {
  for (double& value : stars.position[0]) value += x;
  for (double& value : stars.velocity[1]) value += vy;
  return stars;
}

TEST(Structure, EveryBoundStarHasANegativeEnergyAndNoOtherHas) {
  for (const Law law : {Law::plummer, Law::spline, Law::uppsala}) {
    Particles stars = shifted_by(make_plummer(3, 400, 1), 100, 30);
    SolverOptions options;
    options.physics = {law, 0.3, law == Law::uppsala ? 0.9 : 0.6};
    const std::vector<bool> is_bound = find_bound(stars, options, {{}, Vector3{0, 30, 0}});
    const Particles members = subset(stars, is_bound);
    EXPECT_GT(members.size(), 200U);
    EXPECT_LT(members.size(), 390U);
    for (std::size_t i = 0, place = 0; i < stars.size(); ++i) {
      const double speed = distance(vector_at(stars.velocity, i), {0, 30, 0});
      const double potential =
          reference::field_at(members, options.physics, vector_at(stars.position, i),
                              is_bound[i] ? place++ : reference::nobody)
              .potential;
      // The test of each star is against the others alone, which shifts it by a star's share.
      EXPECT_LT((is_bound[i] ? 1 : -1) * (speed * speed / 2 + potential), -0.01 * potential);
    }
  }
}

TEST(Structure, TwoGalaxiesAreToldApartWithAnyNumberOfThreads) {
  const Particles both = make_collision(3, 1000, 1);
  SolverOptions options;
  options.physics.softening = 0.05;
  options.threads = 1;
  const std::vector<bool> is_bound = find_bound(both, options);
  const auto first = std::count(is_bound.begin(), is_bound.begin() + 500, true);
  const auto second = std::count(is_bound.begin() + 500, is_bound.end(), true);
  EXPECT_GT(std::max(first, second), 490);
  EXPECT_EQ(std::min(first, second), 0);
  options.threads = 3;
  EXPECT_EQ(find_bound(both, options), is_bound);
}

TEST(Structure, CoincidentParticlesAndNoneAtAll) {
  Particles stars(2, 50);
  stars.mass.assign(50, 1);
  SolverOptions options;
  options.physics.softening = 0.1;
  EXPECT_EQ(subset(stars, find_bound(stars, options)).size(), 50U);
  EXPECT_EQ(lagrangian_radii(stars, {1}), std::vector{0.0});
  EXPECT_EQ(radial_profile(stars, options).at(0).count, 50U);
  EXPECT_NEAR(rotation_curve(stars, {2}, options)[0], 2 * std::sqrt(50 / std::pow(4.01, 1.5)),
              1e-6);
  EXPECT_TRUE(find_bound({}).empty());
  EXPECT_TRUE(radial_profile({}).empty());
  options.physics.law = Law::sudparis;
  EXPECT_THROW(find_bound(stars, options), Error);
}

class GalProfile : public testing::Test, public Sandbox {
 protected:
  std::map<std::string, std::vector<double>> table(const std::string& words) const {
    std::istringstream lines(check("gal profile " + words));
    std::vector<std::string> titles;
    std::map<std::string, std::vector<double>> columns;
    for (std::string line; std::getline(lines, line);) {
      std::istringstream cells(line);
      const bool is_header = titles.empty();
      std::size_t k = 0;
      for (std::string cell; std::getline(cells, cell, ',');) {
        is_header ? titles.push_back(cell) : columns[titles.at(k++)].push_back(std::stod(cell));
      }
    }
    return columns;
  }
};

TEST_F(GalProfile, FollowsAClusterThatDissolvesInAField) {
  write_particles(path("start.hdf5"), shifted_by(make_king(3, 300, 1, 3), 20, 2.6));
  check(
      "gal run start.hdf5 --softening 0.1 --external logarithmic:speed=5,core=1 --dt 0.05 "
      "--integrator leapfrog --until 40 --interval 5 --snapshots run -o end.hdf5");
  auto history = table("run");
  ASSERT_EQ(history["time"].size(), 9U);
  EXPECT_EQ(history["time"][8], 40);
  EXPECT_NEAR(history["distance"][0], 20, 0.3);
  EXPECT_NEAR(history["bound_mass"][0], 1, 0.02);
  EXPECT_LT(history["bound_mass"][2], 0.8);
  EXPECT_GT(history["bound_mass"][2], 0.05);
  EXPECT_EQ(history["bound_mass"][8], 0);
  EXPECT_GT(history["r90"][8], 10);
  history = table("run --bound --fractions 0.25");
  EXPECT_LT(history["r25"][2], 2);
  EXPECT_TRUE(std::isnan(history["r25"][8]));
  EXPECT_EQ(run("gal profile run -o history.csv").err, "");
  EXPECT_EQ(read("history.csv"), check("gal profile run"));
}

TEST_F(GalProfile, FollowsOneParticleFromTheOriginOrFromItsHost) {
  Particles satellite(3, 1);
  satellite.mass = {0.01};
  satellite.position[0] = {13};
  satellite.type = {5};
  write_particles(path("both.hdf5"),
                  joined(shifted_by(make_hernquist(3, 1000, 1), 10, 0), satellite, 0));
  auto row = table("both.hdf5 --summary --types 5");
  EXPECT_EQ(row["distance"], std::vector{13.0});
  EXPECT_EQ(row["bound_mass"], std::vector{0.01});
  EXPECT_NEAR(table("both.hdf5 --summary --ids 1001 --host-types 0-3")["distance"].at(0), 3, 0.15);
  row = table("both.hdf5 --types 5 --radii 1000");
  EXPECT_NEAR(row["circular_speed"].at(0), std::sqrt(0.01 / 1000), 1e-5);
  EXPECT_NEAR(row["total_circular_speed"].at(0), std::sqrt(0.99 / 1000), 5e-4);
  EXPECT_EQ(table("both.hdf5 --summary --ids 1-10,995-2000")["count"].at(0), 17);
}

TEST_F(GalProfile, TakesRadiiWithUnits) {
  write("sun.csv", "x,y,z,vx,vy,vz,m\n1,0,0,0,0,0,1\n");
  const std::string file = "sun.csv --units au,Msun,km/s ";
  EXPECT_NEAR(table(file + "--radii 1.495978707e8km")["circular_speed"].at(0), 29.7847, 1e-4);
  EXPECT_EQ(table(file + "--centre 0,0,0 --edges 0,0.5au,1pc")["count"], (std::vector{0.0, 1.0}));
}

TEST_F(GalProfile, NonsenseIsRefused) {
  check("gal generate plummer -n 50 -o a.csv && mkdir empty");
  expect_refusal(run("gal profile a.csv -o a.csv"), 2, "another name");
  expect_refusal(run("gal profile a.csv -o b.hdf5"), 2, "in .csv");
  expect_refusal(run("gal profile a.csv --types 4"), 1, "no particles for --types 4");
  expect_refusal(run("gal profile a.csv --fractions 50"), 2, "at most 1");
  expect_refusal(run("gal profile a.csv --edges 2,1"), 2, "rising");
  expect_refusal(run("gal profile a.csv --centre 1,2"), 2, "3 numbers");
  expect_refusal(run("gal profile a.csv --axis 0,0,0"), 2, "zero vector");
  expect_refusal(run("gal profile . --radii 1"), 2, "one file");
  expect_refusal(run("gal profile empty"), 1, "no snapshots");
  write("si.csv", "x,y,z,vx,vy,vz,m\n0,0,0,0,0,0,2e30\n1.5e11,0,0,0,3e4,0,6e24\n");
  expect_refusal(run("gal profile si.csv"), 1, "G is unknown");
}

}  // namespace
}  // namespace galsim::test
