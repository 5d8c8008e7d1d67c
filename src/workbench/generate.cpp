// gal generate: writes a seeded model.
#include "models.h"
#include "workbench/file_flags.h"

namespace galsim::workbench {
namespace {

int generate(const Arguments& arguments, Domain& /*domain*/) {
  const Model model = as_usage([&] { return parse_model(arguments.text("MODEL")); });
  const std::string path = arguments.text("-o");
  const Format format = output_format(arguments, path, std::nullopt);
  const std::size_t count = arguments.count("-n").value_or(0);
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
  const Particles particles = make_model(model, static_cast<int>(dim), count, seed, physics);
  Contents contents(particles);
  contents.physics = physics;
  write_particles(path, format, particles, contents);
  return 0;
}

}  // namespace

Command generate_command() {
  return {"generate",
          "Write a seeded model",
          "gal generate collision -n 20000 -o start.hdf5",
          {{"MODEL", "", "ellipse, plummer, disc, collision or uniform"},
           {"-n", "N", "The number of particles", required},
           {"-o,--output", "FILE", "The file to write; its ending gives the format", required},
           {"--dim", "2|3", "[3, or 2 if the format holds no more]"},
           {"--seed", "S", "The same seed gives the same file [1]"},
           to_flag()},
          generate};
}

}  // namespace galsim::workbench
