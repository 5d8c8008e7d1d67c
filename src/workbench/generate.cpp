// gal generate: writes a seeded model.
#include "formats/layout.h"
#include "initial_conditions.h"
#include "models.h"
#include "text/exact_text.h"
#include "text/words.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

struct ShapeFlag {
  const char *name, *value, *help;
  double GalaxyShape::*member;
};
constexpr ShapeFlag shape_flags[] = {
    {"--disc-fraction", "F", "The disc's fraction of galaxy's mass", &GalaxyShape::disc_fraction},
    {"--bulge-fraction", "F", "The bulge's; the halo has the rest", &GalaxyShape::bulge_fraction},
    {"--concentration", "C", "The halo's radius over its scale radius",
     &GalaxyShape::concentration},
    {"--thickness", "Z0", "The disc's z0 in sech^2(z / z0), in scale lengths",
     &GalaxyShape::thickness},
    {"--toomre-q", "Q", "The disc's Toomre parameter at 2.5 scale lengths",
     &GalaxyShape::toomre_q}};

template <std::size_t count>
std::array<double, count> numbers_flag(const Arguments& arguments, const std::string& name,
                                       const std::string& form) {
  const std::string text = arguments.text(name);
  const std::vector<std::string_view> parts = split(text, ',');
  if (parts.size() != count) throw UsageError(name + " must be " + form + ", not '" + text + "'");
  std::array<double, count> numbers{};
  for (std::size_t k = 0; k < count; ++k) numbers[k] = parse_real(name, std::string(parts[k]));
  return numbers;
}

std::optional<Interval> interval_flag(const Arguments& arguments, const std::string& name) {
  if (!arguments.has(name)) return std::nullopt;
  const auto [low, high] = numbers_flag<2>(arguments, name, "LOW,HIGH");
  return Interval{low, high};
}

std::string as_default(Interval range) {
  return " [" + exact_text(range.low) + "," + exact_text(range.high) + "]";
}

// Nothing unless one of its flags is given.
std::optional<GalaxyShape> galaxy_shape(const Arguments& arguments) {
  GalaxyShape shape;
  bool is_given = arguments.has("--particle-shares");
  if (is_given)
    shape.particle_shares = numbers_flag<3>(arguments, "--particle-shares", "HALO,DISC,BULGE");
  for (const ShapeFlag& flag : shape_flags) {
    is_given = is_given || arguments.has(flag.name);
    shape.*flag.member = arguments.real(flag.name).value_or(shape.*flag.member);
  }
  return is_given ? std::optional(shape) : std::nullopt;
}

ModelOptions model_options(Model model, const Arguments& arguments) {
  ModelOptions options{arguments.real("--w0")};
  if (arguments.has("--mass-function")) {
    options.mass_function =
        as_usage([&] { return parse_mass_function(arguments.text("--mass-function")); });
  }
  options.mass_range = interval_flag(arguments, "--mass-range");
  options.binaries = arguments.count("--binaries");
  options.hardness_range = interval_flag(arguments, "--hardness-range");
  options.galaxy = galaxy_shape(arguments);
  const ScaleTexts texts{arguments.text("--units"),    arguments.text("--mass"),
                         arguments.text("--radius"),   arguments.text("--softening"),
                         arguments.text("--position"), arguments.text("--velocity")};
  as_usage([&] { parse_scale(model, texts, options); });
  return options;
}

// A lack of memory is the one failure that is not a wrong call.
Particles make_as_asked(Model model, int dim, std::size_t count, std::uint64_t seed,
                        const Physics& physics, const ModelOptions& options) try {
  return make_model(model, dim, count, seed, physics, options);
} catch (const Error& error) {
  if (contains(error.what(), "memory")) throw;
  throw UsageError(error.what());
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

  const ModelOptions options = model_options(model, arguments);
  const std::optional<UnitSystem> units = units_for(model, options);
  const std::optional<Physics> implied = implied_physics(format, count);
  if (implied && options.softening) {
    throw UsageError("the format of '" + path +
                     "' has a softening of its own; leave --softening out, or write .hdf5");
  }
  // Only HDF5 can say what physics it is for. Unless the user has chosen some of that, the other
  // formats get the model that suits theirs.
  const bool is_chosen = units || (!implied && (options.is_scaled() || options.softening));
  const Physics physics = format == Format::hdf5 || is_chosen ? physics_for(model, count, options)
                                                              : implied.value_or(Physics{});
  as_usage([&] { require_valid(model, count, implied.value_or(physics), options); });
  Particles particles = make_as_asked(model, static_cast<int>(dim), count, seed, physics, options);
  Contents contents(particles);
  contents.physics = physics;
  contents.units = units || format != Format::hdf5 ? units : own_units(model);
  // The single precision that is usual in these formats would lose a hard binary's orbit, and blur
  // a small model that is far from the origin.
  if ((options.binaries > 0U || !options.position.empty()) &&
      (format == Format::gadget || format == Format::tipsy)) {
    contents.layout = parse_layout("double", layout_for(contents, format));
  }
  if (const auto layout = output_layout(arguments, contents, format)) contents.layout = layout;
  if (!is_chosen) {
    write_particles(path, format, particles, contents);
    return 0;
  }
  const auto notes = write_initial_conditions(path, format, {std::move(particles), contents});
  if (options.units && !arguments.has("--units")) {
    print_note("gal: the units are %s; --units gives others\n", name_of(*options.units).c_str());
  }
  for (const std::string& note : notes) print_note("gal: %s\n", note.c_str());
  return 0;
}

std::vector<Option> with_galaxy_flags(std::vector<Option> options) {
  const GalaxyShape usual;
  for (const ShapeFlag& flag : shape_flags) {
    options.push_back(
        {flag.name, flag.value, flag.help + (" [" + exact_text(usual.*flag.member) + "]")});
  }
  const auto [halo, disc, bulge] = usual.particle_shares;
  options.push_back({"--particle-shares", "HALO,DISC,BULGE",
                     "How galaxy's particles are shared out [" + exact_text(halo) + "," +
                         exact_text(disc) + "," + exact_text(bulge) + "]"});
  return options;
}

}  // namespace

Command generate_command() {
  return {
      "generate", "Write a seeded model", "gal generate collision -n 20000 -o start.hdf5",
      with_galaxy_flags(
          {{"MODEL", "", model_choices()},
           {"-n", "N", "The number of particles; solar-system has its own"},
           {"-o,--output", "FILE", "The file to write; its ending gives the format", required},
           {"--dim", "2|3", "The number of dimensions [3, or 2 if the format holds no more]"},
           {"--seed", "S", "The same seed gives the same file [1]"},
           {"--mass", "M", "The total mass, as 1e5Msun or a plain number [1; galaxy 1e12Msun]"},
           {"--radius", "R",
            "The scale radius of plummer and hernquist, the virial radius of king [1], or the "
            "scale length of galaxy's disc [3kpc]"},
           {"--units", "L,M,V|T",
            "The file's units, which give G [kpc,Msun,km/s for galaxy, or if a value has a unit; "
            "au, Msun and years over 2 pi for solar-system; otherwise G = 1]"},
           {"--position", "X,Y,Z", "Where its centre is, as 15,0,0 or 15kpc,0,0"},
           {"--velocity", "VX,VY,VZ", "How its centre moves, as 0,200,0 or 0,200km/s,0"},
           {"--softening", "E", "The softening of all the particles [one that suits the model]"},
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
           to_flag(),
           {"--layout", "WORDS",
            "For gadget and tipsy output, as for gal convert [single, but double with --binaries "
            "or --position]"}}),
      generate};
}

}  // namespace galsim::workbench
