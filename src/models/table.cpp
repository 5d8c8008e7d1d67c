// The models by name, and fitted to other physics than their own.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "data/units.h"
#include "models.h"
#include "models/galaxy.h"
#include "models/isotropic.h"
#include "models/scaling.h"
#include "models/star_cluster.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {
namespace {

using Make = Particles (*)(int dim, std::size_t count, std::uint64_t seed, const ModelOptions&);

template <Particles (*make)(int, std::size_t, std::uint64_t)>
Particles plain(int dim, std::size_t count, std::uint64_t seed, const ModelOptions& /*options*/) {
  return make(dim, count, seed);
}

Particles king(int dim, std::size_t count, std::uint64_t seed, const ModelOptions& options) {
  return make_king(dim, count, seed, options.w0.value_or(default_king_w0));
}

Particles solar_system(int dim, std::size_t /*count*/, std::uint64_t /*seed*/,
                       const ModelOptions& /*options*/) {
  return make_solar_system(dim);
}

Particles galaxy_model(int dim, std::size_t count, std::uint64_t seed,
                       const ModelOptions& options) {
  models::require_3d(dim, "galaxy");
  return models::make_galaxy(count, seed, options.galaxy.value_or(GalaxyShape{}),
                             options.softening);
}

struct ModelRow {
  Model value;
  const char* name;
  Make make;
  double softening;         // unless it is scaled
  double softening_factor;  // if it is: the softening times the cube root of the count
  double radius = 1;        // that ModelOptions::radius replaces
  double centre = 0;        // on every axis
  std::optional<std::size_t> count = std::nullopt;
};

// A softening of 0.05 is enough for steps of 0.05 through the densest parts. A cusp or a small core
// needs less to stay as it is. The factors give about the same at 10,000 particles, and keep the
// softening in step with the distance between neighbours at other counts.
constexpr ModelRow rows[] = {{Model::ellipse, "ellipse", plain<make_ellipse>, 0, 0.02, 0.25, 0.5},
                             {Model::plummer, "plummer", plain<make_plummer>, 0.05, 1},
                             {Model::disc, "disc", plain<make_disc>, 0.05, 1, 3},
                             {Model::collision, "collision", plain<make_collision>, 0.05, 1, 3},
                             {Model::uniform, "uniform", plain<make_uniform>, 0.05, 1, 1, 0.5},
                             {Model::hernquist, "hernquist", plain<make_hernquist>, 0.01, 0.3},
                             {Model::king, "king", king, 0.01, 0.3},
                             {Model::galaxy, "galaxy", galaxy_model, 0, 0},
                             {Model::solar_system, "solar-system", solar_system, 0, 0, 1, 0, 9}};

// The mass and the disc's scale length of `galaxy`, in g and cm.
constexpr double milky_way_mass = 1e12 * solar_mass, milky_way_radius = 3e3 * parsec;

// What the lengths of the model, as its row makes it, are multiplied by.
double length_factor(Model model, const ModelOptions& options) {
  if (options.radius) return *options.radius / row_for(rows, model).radius;
  const std::optional<UnitSystem> units = units_for(model, options);
  if (!units || !own_units(model)) return 1;
  return (model == Model::galaxy ? milky_way_radius : astronomical_unit) / units->length;
}

// The same for its masses.
double mass_factor(Model model, const Particles& particles, std::uint64_t seed,
                   const ModelOptions& options) {
  const double own = std::accumulate(particles.mass.begin(), particles.mass.end(), 0.0);
  if (options.mass) return *options.mass / own;
  const std::optional<UnitSystem> units = units_for(model, options);
  if (!units) return 1;
  if (options.mass_function) {
    return models::mass_of_stars(particles.size(), seed, options) * solar_mass / units->mass / own;
  }
  if (!own_units(model)) return 1;
  return (model == Model::galaxy ? milky_way_mass : solar_mass) / units->mass;
}

void move_centre(const ModelRow& row, const ModelOptions& options, Particles& particles,
                 double centre) {
  const auto shift = [&](auto& axes, const std::vector<double>& to, double from, const char* name) {
    if (!to.empty() && to.size() != static_cast<std::size_t>(particles.dim)) {
      throw Error(std::string("the ") + name + " of " + row.name + " must have " +
                  std::to_string(particles.dim) + " numbers, one for each axis, not " +
                  std::to_string(to.size()));
    }
    for (std::size_t axis = 0; axis < to.size(); ++axis) {
      for (double& value : axes[axis]) value += to[axis] - from;
    }
  };
  shift(particles.position, options.position, centre, "position");
  shift(particles.velocity, options.velocity, 0, "velocity");
}

// The same orbits, `length` times the size and with `mass` times the mass, around (0.5, 0.5).
void fit_unit_square(Particles& particles, double length, double mass) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (double& x : particles.position[axis]) x = 0.5 + length * x;
    for (double& v : particles.velocity[axis]) v *= std::sqrt(mass / length);
  }
  for (double& m : particles.mass) m *= mass;
}

bool is_galactic(Model model) { return model == Model::disc || model == Model::collision; }

bool is_sphere(Model model) {
  return model == Model::plummer || model == Model::hernquist || model == Model::king;
}

// Beyond these bounds a range is a mistake, and its powers might overflow.
void require_valid_range(const std::optional<Interval>& range, const std::string& what) {
  if (!range || (range->low >= 1e-9 && range->low <= range->high && range->high <= 1e9)) return;
  throw Error("the " + what + " range must be two numbers from 1e-9 to 1e9, the lower first, not " +
              rounded(range->low) + " and " + rounded(range->high));
}

void require_valid_cluster(std::size_t count, const Physics& physics, const ModelOptions& options) {
  if (options.mass_range && !options.mass_function) {
    throw Error("a mass range needs a mass function; choose " + mass_function_choices());
  }
  if (options.hardness_range && !options.binaries) {
    throw Error("a hardness range needs binaries; say how many");
  }
  require_valid_range(options.mass_range, "mass");
  require_valid_range(options.hardness_range, "hardness");
  const std::size_t binaries = options.binaries.value_or(0);
  if (binaries == 0) return;
  if (binaries > count / 2) {
    throw Error("the count includes both stars of each binary, so " + std::to_string(count) +
                " stars make at most " + std::to_string(count / 2) +
                " binaries; ask for fewer binaries or more stars");
  }
  if (count == 2) throw Error("a lone binary has no kT to set its size; ask for 3 stars or more");
  if (physics.softening > 0 || (physics.law != Law::plummer && physics.law != Law::spline)) {
    throw Error(
        "binaries need Newton's law without a softening; choose such physics, or a format that "
        "allows it, such as .hdf5 or .csv");
  }
}

void require_valid_scale(Model model, const ModelOptions& options) {
  for (const auto& [name, value] : {std::pair{"mass", options.mass}, {"radius", options.radius}}) {
    if (!value) continue;
    if (model == Model::solar_system) {
      throw Error(std::string("the model solar-system has its own ") + name +
                  "; it can only be converted to other units");
    }
    if (!(*value > 0 && std::isfinite(*value))) {
      throw Error(std::string("the ") + name + " must be above 0, not " + rounded(*value));
    }
  }
  if (options.softening && !(*options.softening >= 0 && std::isfinite(*options.softening))) {
    throw Error("the softening must be 0 or more, not " + rounded(*options.softening));
  }
  if (options.units && !is_usable(*options.units)) throw Error("the units must be above 0");
}

}  // namespace

Model parse_model(const std::string& name) { return row_called(rows, name, "model").value; }

std::string model_choices() { return choices_in(rows); }

std::optional<std::size_t> fixed_count(Model model) { return row_for(rows, model).count; }

std::optional<UnitSystem> own_units(Model model) {
  if (model == Model::galaxy) return models::galactic_units;
  if (model != Model::solar_system) return std::nullopt;
  return UnitSystem{astronomical_unit, solar_mass,
                    std::sqrt(newtons_constant * solar_mass / astronomical_unit)};
}

std::optional<UnitSystem> units_for(Model model, const ModelOptions& options) {
  return options.units || model == Model::solar_system ? options.units : own_units(model);
}

Physics physics_for(Model model, std::size_t count) { return physics_for(model, count, {}); }

Physics physics_for(Model model, std::size_t count, const ModelOptions& options) {
  const ModelRow& row = row_for(rows, model);
  Physics physics{Law::plummer, row.softening, 1};
  if (model == Model::ellipse) physics = uppsala_physics(count);
  if (const auto units = units_for(model, options)) physics.G = units->G();
  if (options.is_scaled()) {
    // With only a few particles it would be as large as the model, so there it grows no further.
    const double spacing = 1 / std::cbrt(std::max(static_cast<double>(count), 1000.0));
    physics.softening = length_factor(model, options) * row.softening_factor * spacing;
  }
  physics.softening = options.softening.value_or(options.is_star_cluster() ? 0 : physics.softening);
  return physics;
}

void require_valid(Model model, std::size_t count, const Physics& physics,
                   const ModelOptions& options) {
  const ModelRow& row = row_for(rows, model);
  const std::string subject = std::string("the model ") + row.name;
  require_valid_scale(model, options);
  if (!(physics.G > 0)) throw Error("a model needs a positive G");
  if (options.w0 && model != Model::king) throw Error(subject + " has no W0; only king has");
  if (options.galaxy && model != Model::galaxy) {
    throw Error(subject + " has no halo, disc and bulge to shape; only galaxy has");
  }
  if (row.count && count != *row.count) {
    throw Error(subject + " has " + std::to_string(*row.count) + " particles, not " +
                std::to_string(count));
  }
  if (options.is_star_cluster() && !is_sphere(model)) {
    throw Error(subject +
                " takes no mass function and no binaries; choose plummer, king or hernquist");
  }
  require_valid_cluster(count, physics, options);
}

Particles make_model(Model model, int dim, std::size_t count, std::uint64_t seed,
                     const Physics& physics) {
  return make_model(model, dim, count, seed, physics, {});
}

Particles make_model(Model model, int dim, std::size_t count, std::uint64_t seed,
                     const Physics& physics, const ModelOptions& options) try {
  require_valid(model, count, physics, options);
  const ModelRow& row = row_for(rows, model);
  const double length = length_factor(model, options);
  ModelOptions unscaled = options;
  if (unscaled.softening) *unscaled.softening /= length;
  Particles particles = row.make(dim, count - options.binaries.value_or(0), seed, unscaled);
  if (options.is_star_cluster()) {
    particles = models::star_cluster_from(std::move(particles), seed, options);
  }

  const double own_G = model == Model::ellipse ? uppsala_physics(count).G : 1;
  const bool keeps_mass = options.mass && !units_for(model, options);
  const double G = keeps_mass ? physics.G : physics_for(model, count, options).G;
  const double mass = mass_factor(model, particles, seed, options);
  double centre = length * row.centre;
  if (physics.law == Law::uppsala) {
    if (is_galactic(model) && !options.is_scaled()) {
      fit_unit_square(particles, model == Model::disc ? 0.1 : 0.05, 100);
      centre = 0.5;
    }
    particles.brightness.resize(count, 1);
  }
  models::scale(particles, {length, mass * (G / physics.G), std::sqrt(G / own_G * mass / length)});
  move_centre(row, options, particles, centre);
  require_finite(particles, "the model is out of range: its ");
  return particles;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

}  // namespace galsim
