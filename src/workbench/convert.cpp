// gal convert: from one format to another.
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

int convert_file(const Arguments& arguments, Domain& domain) {
  const std::unique_ptr<ParticleReader> input = open_input(arguments, domain, "IN");
  const std::string path = arguments.text("OUT");
  const Format format = output_format(arguments, path, input->contents().format);
  if (const auto layout = output_layout(arguments, input->contents(), format))
    input->set_layout(*layout);
  convert(*input, path, format);
  note_warnings(*input);
  for (const std::string& lost : losses(input->contents(), format)) {
    print_note("gal: '%s' loses %s\n", path.c_str(), lost.c_str());
  }
  return 0;
}

}  // namespace

Command convert_command() {
  return {"convert", "Write the particles in another format, and say what that loses",
          "gal convert galaxy.gal galaxy.csv",
          with_input_flags({{"IN", "", "The file to read"},
                            {"OUT", "", "The file to write"},
                            to_flag(),
                            layout_flag()}),
          convert_file};
}

}  // namespace galsim::workbench
