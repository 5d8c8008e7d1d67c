// gal generate: writes a seeded model.
#include <cmath>

#include "data/units.h"
#include "models.h"
#include "text/exact_text.h"
#include "workbench/file_flags.h"

namespace galsim::workbench {
namespace {

int generate(const Arguments& arguments, Domain& /*domain*/) {
  const Model model = as_usage([&] { return parse_model(arguments.text("MODEL")); });
  const std::string path = arguments.text("-o");
  const Format format = output_format(arguments, path, std::nullopt);
  if (!arguments.has("-n") && !fixed_count(model)) throw UsageError("-n is required");
  const std::size_t count = arguments.count("-n").value_or(fixed_count(model).value_or(0));
  const std::uint64_t seed = arguments.count("--seed").value_or(1);
  const bool flat = dimensions_of(format) == 2;
  const std::uint64_t dim = arguments.count("--dim").value_or(flat ? 2 : 3);
  if (dim != 2 && dim != 3) throw UsageError("--dim must be 2 or 3, not " + std::to_string(dim));
  if (flat && dim == 3) throw UsageError("'" + path + "' can hold only 2D particles");
  as_usage([&] { require_valid_size(static_cast<int>(dim), count); });

  // Only HDF5 can say what physics it is for. The others get the model that suits theirs.
  const Physics physics = format == Format::hdf5
                              ? physics_for(model, count)
                              : implied_physics(format, count).value_or(Physics{});
  const ModelOptions options{arguments.real("--w0")};
  const auto make = [&](std::size_t particles) {
    return make_model(model, static_cast<int>(dim), particles, seed, physics, options);
  };
  // A trial with no particles tells a wrong call from a lack of memory.
  as_usage([&] { return make(fixed_count(model) ? count : 0); });
  const Particles particles = make(count);
  Contents contents(particles);
  contents.physics = physics;
  if (model == Model::solar_system && format == Format::hdf5) {
    contents.units = {astronomical_unit, solar_mass,
                      std::sqrt(newtons_constant * solar_mass / astronomical_unit / physics.G)};
  }
  write_particles(path, format, particles, contents);
  return 0;
}

}  // namespace

Command generate_command() {
  return {"generate",
          "Write a seeded model",
          "gal generate collision -n 20000 -o start.hdf5",
          {{"MODEL", "", model_choices() + " (in AU, solar masses, and years over 2 pi)"},
           {"-n", "N", "The number of particles; solar-system has its own"},
           {"-o,--output", "FILE", "The file to write; its ending gives the format", required},
           {"--dim", "2|3", "The number of dimensions [3, or 2 if the format holds no more]"},
           {"--seed", "S", "The same seed gives the same file [1]"},
           {"--w0", "W0",
            "The depth of king's central potential, from 0.1 to 20 [" +
                exact_text(default_king_w0) + "]"},
           to_flag()},
          generate};
}

}  // namespace galsim::workbench
