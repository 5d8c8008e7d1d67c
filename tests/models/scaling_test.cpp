// Models with a given mass, radius, units and place.
#include <cmath>
#include <numeric>

#include "binaries.h"
#include "models.h"
#include "particle_files.h"
#include "support/user.h"

namespace galsim::test {
namespace {

constexpr double G_in_kpc = 4.30091727e-6;  // with Msun and km/s

double total_mass(const Particles& p) { return std::accumulate(p.mass.begin(), p.mass.end(), 0.0); }

Particles scaled_model(Model model, std::size_t count, const ModelOptions& options) {
  return make_model(model, 3, count, 1, physics_for(model, count, options), options);
}

// Twice the kinetic energy about the centre of mass, over the unsoftened binding energy.
double virial_ratio(const Particles& p, double G) {
  double motion = 0, binding = 0;
  for (const std::vector<double>& v : p.velocity) {
    const double mean = std::inner_product(v.begin(), v.end(), p.mass.begin(), 0.0) / total_mass(p);
    for (std::size_t i = 0; i < v.size(); ++i) motion += p.mass[i] * std::pow(v[i] - mean, 2);
  }
  const auto& [x, y, z] = p.position;
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double dz = z.empty() ? 0 : z[i] - z[j];
      binding += G * p.mass[i] * p.mass[j] / std::hypot(x[i] - x[j], y[i] - y[j], dz);
    }
  }
  return motion / binding;
}

TEST(Scaling, KeepsEveryModelsShapeAndBalance) {
  for (const auto& [model, own_radius] : {std::pair{Model::plummer, 1.0},
                                          {Model::hernquist, 1.0},
                                          {Model::king, 1.0},
                                          {Model::disc, 3.0},
                                          {Model::collision, 3.0}}) {
    ModelOptions options;
    parse_scale(model, {"", "2e4Msun", "20pc", "", "15kpc,0,0", "0,120km/s,0"}, options);
    const Particles plain = scaled_model(model, 200, {}), p = scaled_model(model, 200, options);
    EXPECT_NEAR(physics_for(model, 200, options).G / G_in_kpc, 1, 1e-8);
    EXPECT_NEAR(total_mass(p), 2e4, 1e-8);
    EXPECT_NEAR(p.position[0][7], 15 + 0.02 / own_radius * plain.position[0][7], 1e-13);
    EXPECT_NEAR(std::inner_product(p.mass.begin(), p.mass.end(), p.velocity[1].begin(), 0.0),
                120 * 2e4, 1e-5);
    EXPECT_NEAR(virial_ratio(p, G_in_kpc), virial_ratio(plain, 1), 1e-7);
  }
}

TEST(Scaling, TheSofteningFollowsTheRadiusAndTheCount) {
  EXPECT_EQ(physics_for(Model::plummer, 8000, {}).softening, 0.05);
  EXPECT_EQ(physics_for(Model::king, 27'000, {}).softening, 0.01);
  ModelOptions options;
  options.radius = 4;
  EXPECT_DOUBLE_EQ(physics_for(Model::plummer, 8000, options).softening, 4.0 / 20);
  EXPECT_DOUBLE_EQ(physics_for(Model::plummer, 1'000'000, options).softening, 4.0 / 100);
  options.binaries = 5;
  EXPECT_EQ(physics_for(Model::plummer, 8000, options).softening, 0);
  options.softening = 0.3;
  EXPECT_EQ(physics_for(Model::plummer, 8000, options).softening, 0.3);
}

TEST(Scaling, StarsKeepTheirMassesAndBinariesTheirHardness) {
  ModelOptions options;
  options.mass_function = MassFunction::salpeter;
  options.mass_range = {2, 3};
  options.binaries = 10;
  options.hardness_range = {1e4, 1e4};
  parse_scale(Model::king, {"", "", "1pc"}, options);
  const Particles stars = scaled_model(Model::king, 200, options);
  EXPECT_THAT(stars.mass, testing::Each(testing::AllOf(testing::Gt(2), testing::Lt(3))));
  const std::vector<Binary> found = find_binaries(stars, G_in_kpc);
  ASSERT_GE(found.size(), 10U);
  EXPECT_NEAR(found[0].hardness, 1e4, 500);
}

TEST(Scaling, TheSolarSystemIsConverted) {
  ModelOptions options;
  options.units = parse_units("km,kg,s");
  const Particles bodies = scaled_model(Model::solar_system, 9, options);
  EXPECT_NEAR(bodies.mass[0], 1.98841e30, 1e25);
  EXPECT_NEAR(bodies.position[0][3] - bodies.position[0][0], -26502576.890, 1e-3);
  EXPECT_NEAR(bodies.velocity[0][3] - bodies.velocity[0][0], -29.786440788, 1e-7);
}

class GalScaling : public User {};

TEST_F(GalScaling, EveryFormatRunsUnderTheRightG) {
  for (const std::string size : {"--mass 1e5Msun --radius 3pc", "--mass 7 --radius 2"}) {
    for (const std::string to :
         {"hdf5", "csv", "tipsy", "gadget", "particles", "gal", "us", "austin", "princeton"}) {
      const std::string file = to == "austin" || to == "princeton" ? "a.txt" : "a." + to;
      std::ostringstream command;
      command << "gal generate plummer -n 100 " << size << " -o " << file << " --to " << to;
      const Outcome made = run(command.str());
      ASSERT_EQ(made.status, 0) << made.err;
      const auto input = open_particles(path(file));
      if (to == "gadget" && made.err.find("the units are") != std::string::npos) {
        EXPECT_THAT(made.err, HasSubstr("--units kpc,Msun,km/s"));
        EXPECT_NE(run("gal run a.gadget -o b.hdf5 --until 1e-6").status, 0);
        input->set_units(parse_units("kpc,Msun,km/s"), "the test");
      }
      const double G = input->contents().physics.value_or(Physics{}).G;
      const Particles p = input->take_all();
      EXPECT_NEAR(virial_ratio(p, G), virial_ratio(make_plummer(p.dim, 100, 1), 1), 1e-5) << to;
    }
  }
}

TEST_F(GalScaling, SaysWhichUnitsItChoseAndKeepsTheSoftening) {
  const std::string call = "gal generate king -n 20 --mass 1e3Msun --radius 2pc --softening 0.1pc";
  EXPECT_THAT(run(call + " -o a.csv").err, HasSubstr("units are kpc, Msun, km/s"));
  EXPECT_DOUBLE_EQ(read_particles(path("a.csv")).softening.at(0), 1e-4);
  EXPECT_EQ(run(call + " --units pc,Msun,Myr -o a.hdf5").err, "");
  EXPECT_DOUBLE_EQ(open_particles(path("a.hdf5"))->contents().physics->softening, 0.1);
}

TEST_F(GalScaling, SaysHowToRunAGalaxyInGadgetsFormat) {
  EXPECT_THAT(run("gal generate galaxy -n 100 -o a.gadget").err,
              HasSubstr("--softening 1=3,2=0.75,3=0.75"));
  check(
      "gal run a.gadget -o b.hdf5 --until 1e-3 --units kpc,Msun,km/s --softening "
      "1=3,2=0.75,3=0.75");
}

TEST_F(GalScaling, RefusesWhatIsInDoubt) {
  const auto refuses = [&](const std::string& words, const std::string& cause) {
    expect_refusal(run("gal generate -n 9 -o a.csv " + words), 2, cause);
  };
  refuses("king --mass 1e5Msun --radius 3", "--radius 3 has none");
  refuses("king --mass 1e5Msun", "needs both --mass and --radius");
  refuses("king --position 8kpc,0,0", "needs both --mass and --radius");
  refuses("king --mass 3pc", "a mass such as");
  refuses("king --mass 0", "must be above 0");
  refuses("king --softening -1", "0 or more");
  refuses("king --position 1,2", "must have 3 numbers");
  refuses("king --mass 1e300 --radius 1e-300", "out of range");
  refuses("king --toomre-q 2", "only galaxy has");
  refuses("solar-system --mass 2", "has its own mass");
  refuses("plummer --softening 1 -o a.gal", "a softening of its own");
  refuses("galaxy --dim 2", "no equilibrium in 2D");
  refuses("galaxy -n 3", "4 particles or more");
  refuses("galaxy --toomre-q 9", "too hot");
  refuses("galaxy --disc-fraction 2", "must be from");
  refuses("galaxy --particle-shares 1,0,1", "needs a share");
  EXPECT_FALSE(has("a.csv"));
}

}  // namespace
}  // namespace galsim::test
