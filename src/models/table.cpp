// The models by name, and fitted to other physics than their own.
#include <cmath>
#include <utility>

#include "models.h"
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

struct ModelRow {
  Model value;
  const char* name;
  Make make;
  double softening;
  std::optional<std::size_t> count = std::nullopt;
};

// A softening of 0.05 is enough for steps of 0.05 through the densest parts. A cusp or a small core
// needs less to stay as it is.
constexpr ModelRow rows[] = {{Model::ellipse, "ellipse", plain<make_ellipse>, 0},
                             {Model::plummer, "plummer", plain<make_plummer>, 0.05},
                             {Model::disc, "disc", plain<make_disc>, 0.05},
                             {Model::collision, "collision", plain<make_collision>, 0.05},
                             {Model::uniform, "uniform", plain<make_uniform>, 0.05},
                             {Model::hernquist, "hernquist", plain<make_hernquist>, 0.01},
                             {Model::king, "king", king, 0.01},
                             {Model::solar_system, "solar-system", solar_system, 0, 9}};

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

}  // namespace

Model parse_model(const std::string& name) { return row_called(rows, name, "model").value; }

std::string model_choices() { return choices_in(rows); }

std::optional<std::size_t> fixed_count(Model model) { return row_for(rows, model).count; }

Physics physics_for(Model model, std::size_t count) {
  if (model == Model::ellipse) return uppsala_physics(count);
  return {Law::plummer, row_for(rows, model).softening, 1};
}

Physics physics_for(Model model, std::size_t count, const ModelOptions& options) {
  Physics physics = physics_for(model, count);
  if (options.is_star_cluster()) physics.softening = 0;
  return physics;
}

void require_valid(Model model, std::size_t count, const Physics& physics,
                   const ModelOptions& options) {
  const ModelRow& row = row_for(rows, model);
  const std::string subject = std::string("the model ") + row.name;
  if (!(physics.G > 0)) throw Error("a model needs a positive G");
  if (options.w0 && model != Model::king) throw Error(subject + " has no W0; only king has");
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
  Particles particles =
      row_for(rows, model).make(dim, count - options.binaries.value_or(0), seed, options);
  if (options.is_star_cluster()) {
    particles = models::star_cluster_from(std::move(particles), seed, options);
  }
  if (physics.law == Law::uppsala) {
    if (is_galactic(model)) fit_unit_square(particles, model == Model::disc ? 0.1 : 0.05, 100);
    particles.brightness.resize(count, 1);
  }
  const double factor = physics_for(model, count).G / physics.G;
  for (double& mass : particles.mass) mass *= factor;
  return particles;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

}  // namespace galsim
