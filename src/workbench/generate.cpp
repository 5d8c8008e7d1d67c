// gal generate: writes a seeded model.
#include <cmath>

#include "data/units.h"
#include "formats/layout.h"
#include "models.h"
#include "text/exact_text.h"
#include "workbench/file_flags.h"

namespace galsim::workbench {
namespace {

std::optional<Interval> interval_flag(const Arguments& arguments, const std::string& name) {
  if (!arguments.has(name)) return std::nullopt;
  const std::string text = arguments.text(name);
  const std::size_t comma = text.find(',');
  if (comma == text.npos) throw UsageError(name + " must be LOW,HIGH, not '" + text + "'");
  return Interval{parse_real(name, text.substr(0, comma)),
                  parse_real(name, text.substr(comma + 1))};
}

std::string as_default(Interval range) {
  return " [" + exact_text(range.low) + "," + exact_text(range.high) + "]";
}

ModelOptions model_options(const Arguments& arguments) {
  ModelOptions options{arguments.real("--w0")};
  if (arguments.has("--mass-function")) {
    options.mass_function =
        as_usage([&] { return parse_mass_function(arguments.text("--mass-function")); });
  }
  options.mass_range = interval_flag(arguments, "--mass-range");
  options.binaries = arguments.count("--binaries");
  options.hardness_range = interval_flag(arguments, "--hardness-range");
  return options;
}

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

  const ModelOptions options = model_options(arguments);
  // Only HDF5 can say what physics it is for. The others get the model that suits theirs.
  const Physics physics = format == Format::hdf5
                              ? physics_for(model, count, options)
                              : implied_physics(format, count).value_or(Physics{});
  as_usage([&] { require_valid(model, count, physics, options); });
  const auto make = [&](std::size_t particles, const ModelOptions& with) {
    return make_model(model, static_cast<int>(dim), particles, seed, physics, with);
  };
  // A trial with no particles tells a wrong call from a lack of memory.
  as_usage([&] { return make(fixed_count(model) ? count : 0, {options.w0}); });
  const Particles particles = make(count, options);
  Contents contents(particles);
  contents.physics = physics;
  // The single precision that is usual in these formats would lose a hard binary's orbit.
  if (options.binaries > 0U && (format == Format::gadget || format == Format::tipsy)) {
    contents.layout = parse_layout("double", layout_for(contents, format));
  }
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
           {"--mass-function", "NAME",
            "Unequal stars for plummer, king or hernquist: " + mass_function_choices()},
           {"--mass-range", "LOW,HIGH",
            "Its range in solar masses, before scaling to the model's mass" +
                as_default(default_mass_range)},
           {"--binaries", "K", "Pairs 2K of the N stars of plummer, king or hernquist"},
           {"--hardness-range", "LOW,HIGH",
            "Their binding energies in kT, uniform in the logarithm" +
                as_default(default_hardness_range)},
           to_flag()},
          generate};
}

}  // namespace galsim::workbench
