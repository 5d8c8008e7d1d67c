// Seeded initial conditions. A seed gives the same particles on every run.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "particles.h"
#include "physics.h"
#include "unit_system.h"

namespace galsim {

// A rotating ellipse in the unit square with a dense centre, shaped like the Uppsala course's and
// meant for its physics. In 3D it is as thick as it is narrow.
Particles make_ellipse(int dim, std::size_t count, std::uint64_t seed);

// The models below are for G = 1 and an inverse-square force, in 2D as well.

// Plummer's sphere in equilibrium: mass 1, scale radius 1, cut at r = 100. In 2D it is Kuzmin's
// disc, which has the same potential.
Particles make_plummer(int dim, std::size_t count, std::uint64_t seed);
// A galaxy of mass 1 and radius 3: a rotating disc around a bulge. One turn takes about 7.
Particles make_disc(int dim, std::size_t count, std::uint64_t seed);
// Two such galaxies, which pass each other at a time of about 17, and have merged by 30.
Particles make_collision(int dim, std::size_t count, std::uint64_t seed);
// A mass of 1, at rest in the unit square or cube.
Particles make_uniform(int dim, std::size_t count, std::uint64_t seed);

// The next two are isotropic spheres in equilibrium. They throw an Error if `dim` is 2.

// Hernquist's cusp, of mass 1 and scale radius 1, without the 2% of that which lie beyond r = 100.
Particles make_hernquist(int dim, std::size_t count, std::uint64_t seed);
// King's star cluster, of mass 1 and virial radius 1, so that its energy is -1/4. `w0`, from 0.1 to
// 20, is the depth of its central potential; a deeper one has a smaller core.
constexpr double default_king_w0 = 6;
Particles make_king(int dim, std::size_t count, std::uint64_t seed, double w0 = default_king_w0);

// The Sun, then Mercury to Neptune with their moons' mass, on 2000 January 1.5, about their centre
// of mass. The units are the AU, the Sun's mass, and a year over 2 pi (58.13244 days). In 2D the
// orbits are laid in the ecliptic.
Particles make_solar_system(int dim = 3);

enum class Model {
  ellipse,
  plummer,
  disc,
  collision,
  uniform,
  hernquist,
  king,
  solar_system,
  galaxy
};

// Kroupa's (2001) broken power law, and Salpeter's single one.
enum class MassFunction { kroupa, salpeter };

// Throws an Error that lists the choices.
MassFunction parse_mass_function(const std::string& name);
std::string mass_function_choices();

struct Interval {
  double low, high;
};
constexpr Interval default_mass_range{0.08, 100};
constexpr Interval default_hardness_range{3, 300};

// The model `galaxy` has a halo, a disc and a bulge, which are GADGET's types 1, 2 and 3. These
// defaults make it like the Milky Way.
struct GalaxyShape {
  double disc_fraction = 0.04, bulge_fraction = 0.01;  // of the mass; the halo has the rest
  double concentration = 15;                           // the halo's radius over its scale radius
  double thickness = 0.2;  // z0 in sech^2(z / z0), in scale lengths of the disc
  double toomre_q = 1.8;   // at 2.5 scale lengths, which is near its least value
  std::array<double, 3> particle_shares{55, 30, 15};  // of halo, disc and bulge, in any unit
};

struct ModelOptions {
  bool is_star_cluster() const { return mass_function || binaries; }
  bool is_scaled() const { return mass || radius || units; }

  std::optional<double> w0;  // of `king`

  // The next four make a star cluster of `plummer`, `hernquist` or `king`. The single stars and the
  // binaries' centres of mass follow the model, and have its mass and its energies.
  std::optional<MassFunction> mass_function{};  // otherwise the stars are equal
  std::optional<Interval> mass_range{};         // in solar masses, before they are scaled
  // So many pairs of the stars, which come first. Their eccentricities are thermal, and their
  // orientations and phases are random.
  std::optional<std::size_t> binaries{};
  // Their binding energies are uniform in the logarithm, in the kT of Binary::hardness.
  std::optional<Interval> hardness_range{};

  std::optional<GalaxyShape> galaxy{};

  // The units give G, and the values below are in them. `galaxy` and `solar-system` have a size and
  // units of their own, from which they are converted.
  std::optional<UnitSystem> units{};
  // The sum of the masses. Without it, the stars of a mass function keep theirs if there are units.
  std::optional<double> mass{};
  std::optional<double> radius{};     // the one that docs/models.md gives for the model
  std::optional<double> softening{};  // of all the particles
  // Of the model's centre, with a value for each dimension or none.
  std::vector<double> position{}, velocity{};
};

// The last six options as users write them: "1e5Msun", "15kpc,0,0" or plain numbers. Any may be
// empty.
struct ScaleTexts {
  std::string units{}, mass{}, radius{}, softening{}, position{}, velocity{};
};
// If values bear units and the model has none, the units become kpc, Msun and km/s. Throws an Error
// if the meaning of a value, or of one that is left out, would then be in doubt.
void parse_scale(Model model, const ScaleTexts& texts, ModelOptions& options);

// Throws an Error that lists the choices.
Model parse_model(const std::string& name);
// The names, as "a, b or c".
std::string model_choices();

// The number of particles, for a model that has its own.
std::optional<std::size_t> fixed_count(Model model);

// The units that a model is in unless it is given others, if it has a physical size.
std::optional<UnitSystem> own_units(Model model);
// Those to record with its particles. `solar-system` has G = 1, so it needs none unless it is
// scaled.
std::optional<UnitSystem> units_for(Model model, const ModelOptions& options);

// The physics that a model is best run with.
Physics physics_for(Model model, std::size_t count);
// A scaled model's softening falls with the cube root of the count. A star cluster has none, and
// the particles of `galaxy` have their own.
Physics physics_for(Model model, std::size_t count, const ModelOptions& options);

// Throws an Error that says why, if the count, the physics or the options do not suit the model.
void require_valid(Model model, std::size_t count, const Physics& physics,
                   const ModelOptions& options);

// The model with its masses scaled so that it moves under `physics.G` as it does under its own.
// A mass that is given without units is kept, and the speeds suit `physics.G` instead.
// For the Uppsala law an unscaled `disc` or `collision` shrinks into the unit square, where that
// law's softening and a step of 1e-5 suit it, and every particle gets a brightness.
Particles make_model(Model model, int dim, std::size_t count, std::uint64_t seed,
                     const Physics& physics);
Particles make_model(Model model, int dim, std::size_t count, std::uint64_t seed,
                     const Physics& physics, const ModelOptions& options);

}  // namespace galsim
