// gal convert: from one format to another.
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

int convert_file(const Arguments& arguments, Domain& domain) {
  const bool to_elements = arguments.has("--elements");
  if (!to_elements && (arguments.has("--primary") || arguments.has("--jacobi"))) {
    throw UsageError(
        "--primary and --jacobi are for writing --elements; a table that is read has a column "
        "'primary', or the line '# coordinates: Jacobi' above its header");
  }
  const std::unique_ptr<ParticleReader> input = open_input(arguments, domain, "IN");
  take_G(arguments, *input);
  const Contents& contents = input->contents();
  const std::string path = arguments.text("OUT");
  const Format format = output_format(arguments, path, to_elements ? Format::csv : contents.format);
  if (to_elements && format != Format::csv) {
    throw UsageError(std::string("--elements writes a csv table, not ") + name_of(format));
  }
  if (const auto layout = output_layout(arguments, contents, format)) input->set_layout(*layout);
  if (to_elements || contents.is_of_elements) require_known_motion(*input);
  if (to_elements) {
    write_elements(path, input->take_all(), contents,
                   {arguments.text("--primary"), arguments.has("--jacobi")});
  } else {
    convert(*input, path, format);
  }
  note_warnings(*input);
  if (to_elements != contents.is_of_elements && !contents.physics) {
    print_note("gal: the %s hold for G = 1; --units or --G gives another\n",
               to_elements ? "elements" : "velocities");
  }
  for (const std::string& lost :
       to_elements ? losses_as_elements(contents) : losses(contents, format)) {
    print_note("gal: '%s' loses %s\n", path.c_str(), lost.c_str());
  }
  return 0;
}

}  // namespace

Command convert_command() {
  return {"convert", "Write the particles in another format, and say what that loses",
          "gal convert galaxy.gal galaxy.csv",
          with_input_flags(
              {{"IN", "", "The file to read"},
               {"OUT", "", "The file to write"},
               to_flag(),
               layout_flag(),
               {"--elements", "", "Write orbital elements in place of positions and velocities"},
               {"--primary", "NAME|ID", "The body that those orbits are around [the first]"},
               {"--jacobi", "", "Write them in Jacobi coordinates"},
               G_flag()}),
          convert_file};
}

}  // namespace galsim::workbench
