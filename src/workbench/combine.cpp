// gal combine: two systems in one file, on an orbit around each other.
#include "data/units.h"
#include "initial_conditions.h"
#include "text/words.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

// --units is only for a file that states none, since the two may differ.
InitialConditions read_partner(const Arguments& arguments, const std::string& operand) {
  const std::unique_ptr<ParticleReader> input = open_particles(arguments.text(operand));
  if (arguments.has("--units") && !input->contents().units) {
    input->set_units(as_usage([&] { return parse_units(arguments.text("--units")); }), "--units");
  }
  take_G(arguments, *input);
  check_units(*input);
  note_warnings(*input);
  note_unread(*input);
  Contents contents = input->contents();
  return {input->take_all(), std::move(contents)};
}

std::array<double, 2> angles_flag(const Arguments& arguments, const std::string& name) {
  if (!arguments.has(name)) return {};
  const std::vector<double> angles = arguments.quantities(name, Quantity::angle, std::nullopt);
  if (angles.size() == 2) return {angles[0] * degree, angles[1] * degree};
  throw UsageError(name + " needs an angle for each system, as in 0,60");
}

// A file that cannot hold the column "system" tells the two apart only by their ids.
void note_ids(const Arguments& arguments, const Particles& both) {
  const std::vector<double>& systems = both.extra.at("system");
  std::map<double, std::pair<std::int64_t, std::int64_t>> ranges;
  for (std::size_t i = 0; i < both.size(); ++i) {
    auto& [low, high] = ranges.try_emplace(systems[i], both.id[i], both.id[i]).first->second;
    low = std::min(low, both.id[i]);
    high = std::max(high, both.id[i]);
  }
  for (const auto& [system, range] : ranges) {
    print_note("gal: system %g of '%s' has ids from %s to %s\n", system,
               printable(arguments.text("-o")).c_str(), std::to_string(range.first).c_str(),
               std::to_string(range.second).c_str());
  }
}

int combine_files(const Arguments& arguments, Domain& /*domain*/) {
  const std::string path = arguments.text("-o");
  Encounter encounter;
  encounter.eccentricity = arguments.real("--eccentricity");
  encounter.tilt = angles_flag(arguments, "--tilt");
  encounter.node = angles_flag(arguments, "--node");
  encounter.is_in_place = arguments.has("--in-place");
  for (const char* operand : {"A", "B"}) {
    if (!is_same_file(path, arguments.text(operand))) continue;
    throw UsageError("-o would replace '" + path + "', which is an input; choose another name");
  }

  InitialConditions first = read_partner(arguments, "A"), second = read_partner(arguments, "B");
  const Format format = output_format(arguments, path, first.contents.format);
  if (first.particles.dim == 3 && dimensions_of(format) == 2) {
    throw UsageError("'" + path + "' can hold only 2D particles");
  }
  as_usage([&] {
    parse_orbit(arguments.text("--pericentre"), arguments.text("--separation"),
                first.contents.units ? first.contents.units : second.contents.units, encounter);
  });
  InitialConditions both =
      as_usage([&] { return combine(std::move(first), std::move(second), encounter); });
  // Single precision would blur a small system that is far from the origin.
  if (format == Format::gadget || format == Format::tipsy) {
    both.contents.layout = parse_layout("double", layout_for(both.contents, format));
  }
  if (const auto layout = output_layout(arguments, both.contents, format)) {
    both.contents.layout = layout;
  }
  note_ids(arguments, both.particles);
  for (const std::string& note : write_initial_conditions(path, format, std::move(both))) {
    print_note("gal: %s\n", note.c_str());
  }
  return 0;
}

}  // namespace

Command combine_command() {
  return {
      "combine",
      "Join two systems, where they are or on an orbit around each other",
      "gal combine a.hdf5 b.hdf5 -o start.hdf5 --pericentre 10kpc --eccentricity 0.9 --tilt 0,60",
      {{"A", "", "The first system, whose units and ids are kept"},
       {"B", "", "The second, whose ids follow the first's if they would clash"},
       {"-o,--output", "FILE", "The file to write; its ending gives the format", required},
       {"--pericentre", "Q",
        "The least distance on their Keplerian orbit, which is anticlockwise in the x-y plane "
        "[they stay where they are]"},
       {"--eccentricity", "E", "That orbit's eccentricity [1]"},
       {"--separation", "D",
        "Their distance at the start, as they approach [so that they hardly overlap]"},
       {"--tilt", "A,B", "The degrees by which each is turned about the x axis [0,0]"},
       {"--node", "A,B", "The degrees by which each is then turned about the z axis [0,0]"},
       {"--in-place", "", "Join them where they are, even if they have the same centre"},
       {"--units", "L,M,V|T", "The units of an input that does not state its own"},
       G_flag(),
       to_flag(),
       {"--layout", "WORDS", "For gadget and tipsy output, as for gal convert [double]"}},
      combine_files};
}

}  // namespace galsim::workbench
