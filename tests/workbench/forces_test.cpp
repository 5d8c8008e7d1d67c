// gal generate and gal forces, and the command line that all commands share.
#include <cmath>
#include <cstring>

#include "galsim.h"
#include "support/fields.h"
#include "support/reference.h"
#include "support/sandbox.h"
#include "workbench/json_number.h"

namespace galsim::test {
namespace {

using testing::HasSubstr;

class GalForces : public testing::Test, public Sandbox {
 protected:
  Results read_npy(const std::string& name, int dim, std::size_t count) const {
    const std::string bytes = read(name);
    const auto width = static_cast<std::size_t>(dim);
    EXPECT_EQ(bytes.size(), 128 + count * width * sizeof(double));
    EXPECT_THAT(bytes.substr(0, 128),
                HasSubstr("(" + std::to_string(count) + ", " + std::to_string(dim) + ")"));
    Results results(dim, count);
    for (std::size_t k = 0; k < count * width; ++k) {
      std::memcpy(&results.acceleration[k % width][k / width], &bytes.at(128 + 8 * k), 8);
    }
    return results;
  }
};

// 2 T / |W|, which is 1 in equilibrium. W is the virial of the forces, so it suits any law.
double virial_ratio(const Particles& particles, const Physics& physics) {
  double motion = 0, pull = 0;
  for (std::size_t i = 0; i < particles.size(); ++i) {
    const reference::Value field = reference::field_at_particle(particles, physics, i);
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
      motion += particles.mass[i] * std::pow(particles.velocity[axis][i], 2);
      pull -= particles.mass[i] * particles.position[axis][i] * field.acceleration[axis];
    }
  }
  return motion / pull;
}

TEST_F(GalForces, NeverWritesOverItsParticles) {
  check("gal generate uniform -n 9 -o in.csv && cp in.csv bare");
  expect_refusal(run("gal forces in.csv -o ./in.csv"), 2, "-o writes a .npy file");
  expect_refusal(run("gal forces bare --from csv -o bare"), 2, "-o writes a .npy file");
  check("cmp in.csv bare");
  EXPECT_EQ(read_particles(path("in.csv")).size(), 9U);
}

TEST_F(GalForces, ModelsDependOnTheSeedAlone) {
  for (const std::string model : {"ellipse", "plummer", "disc", "collision", "uniform"}) {
    const std::string generate = "gal generate " + model + " -n 1e2 -o ";
    for (const char* rest : {"a.gal", "b.gal --seed 1", "c.gal --seed 2", "a.particles"}) {
      check(generate + rest);
    }
    EXPECT_EQ(read("a.gal").size(), 4800U);
    EXPECT_EQ(read("a.gal"), read("b.gal"));
    EXPECT_NE(read("a.gal"), read("c.gal"));
    EXPECT_EQ(read_particles(path("a.particles")).size(), 100U);
    for (const std::size_t count : {0U, 1U, 2U, 3U}) {
      EXPECT_NO_THROW(require_finite(make_model(parse_model(model), 3, count, 1, {})));
    }
  }
}

TEST_F(GalForces, SpheresAndDiscsAreBalancedUnderTheirFilesPhysics) {
  for (const std::string model : {"plummer", "disc"}) {
    for (const std::string file : {"a.gal", "a.particles"}) {
      check(std::string("gal generate -n 2000 ").append(model).append(" -o ").append(file));
      const auto input = open_particles(path(file));
      const Physics physics = input->contents().physics.value_or(Physics{});
      EXPECT_NEAR(virial_ratio(input->take_all(), physics), 1, 0.12) << model << " " << file;
    }
  }
}

TEST(Models, PlummerHasItsHalfMassRadiusAndItsCut) {
  for (const int dim : {2, 3}) {
    const Particles particles = make_plummer(dim, 20000, 3);
    std::vector<double> radii;
    for (std::size_t i = 0; i < particles.size(); ++i) {
      radii.push_back(std::hypot(particles.position[0][i], particles.position[1][i],
                                 dim == 3 ? particles.position[2][i] : 0));
    }
    std::sort(radii.begin(), radii.end());
    EXPECT_NEAR(radii[10000], dim == 3 ? 1.305 : 1.709, 0.04);
    EXPECT_LE(radii.back(), 100);
  }
}

TEST_F(GalForces, WritesAccelerationsInInputOrder) {
  check("gal generate plummer -n 700 -o a.particles && gal generate ellipse -n 700 -o a.gal");
  check("gal forces a.particles --method direct --softening 0.1 --G 2 -o a.npy");
  EXPECT_LT(measure(read_particles(path("a.particles")), {Law::plummer, 0.1, 2},
                    read_npy("a.npy", 3, 700))
                .largest,
            1e-10);
  EXPECT_THAT(check("gal forces a.gal --theta 0 -o a.npy"), HasSubstr("uppsala"));
  EXPECT_LT(measure(read_particles(path("a.gal")), uppsala_physics(700), read_npy("a.npy", 2, 700))
                .largest,
            1e-10);
}

TEST_F(GalForces, CheckGivesTheTrueErrors) {
  check("gal generate disc -n 1500 -o a.particles");
  const std::string json =
      check("gal forces a.particles --theta 0.7 --check 9999 --repeat 2 --json -o a.npy");
  const Errors errors =
      measure(read_particles(path("a.particles")), {}, read_npy("a.npy", 3, 1500), 1500);
  EXPECT_EQ(json_number(json, "checked"), 1500);
  EXPECT_GT(json_number(json, "seconds"), 0);
  EXPECT_NEAR(json_number(json, "median_error") / errors.median, 1, 0.01);
  EXPECT_NEAR(json_number(json, "p99_error") / errors.p99, 1, 0.1);
  EXPECT_NEAR(json_number(json, "max_error") / errors.largest, 1, 1e-6);
}

TEST_F(GalForces, TakesNoParticles) {
  check("gal generate uniform -n 0 -o a.particles && gal forces a.particles --check 5 -o a.npy");
  read_npy("a.npy", 3, 0);
}

TEST_F(GalForces, EveryCommandHasHelpWithAnExample) {
  for (const std::string command : {"generate", "forces", "run", "resume", "tune", "convert",
                                    "info", "binaries", "compare", "render"}) {
    EXPECT_THAT(check("gal " + command + " --help"), HasSubstr("Example:\n  gal " + command));
  }
}

TEST_F(GalForces, WrongCallsGetOneLine) {
  check("gal generate uniform -n 5 -o a.gal");
  expect_refusal(run("gal"), 2, "must be one of generate");
  expect_refusal(run("gal fly"), 2, "not 'fly'");
  expect_refusal(run("gal generate cube -n 5 -o a.gal"), 2, "not 'cube'");
  expect_refusal(run("gal generate disc -o a.gal"), 2, "-n is required");
  expect_refusal(run("gal generate disc -n 2.5 -o a.gal"), 2, "whole number");
  expect_refusal(run("gal generate disc -n 1e10 -o a.gal"), 2, "limit");
  expect_refusal(run("gal generate disc -n 5 -o a.gal --dim 3"), 2, "2D");
  expect_refusal(run("gal forces a.gal --fast"), 2, "--fast");
  expect_refusal(run("gal forces a.gal --accuracy 1"), 2, "accuracy");
  expect_refusal(run("gal forces a.gal --softening -1"), 2, "softening");
  expect_refusal(run("gal forces missing.gal"), 1, "missing.gal");
  expect_refusal(run("gal forces a.gal -o no/a.npy"), 1, "no/a.npy");
  expect_refusal(run("gal forces a.gal >/dev/full"), 1, "standard output");
}

}  // namespace
}  // namespace galsim::test
