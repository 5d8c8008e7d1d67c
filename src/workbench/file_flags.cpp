#include "workbench/file_flags.h"

#include <sys/stat.h>

#include "formats/files.h"
#include "simulation/domain.h"
#include "workbench/printing.h"

namespace galsim::workbench {

constexpr const char* format_names = "gal, particles, us, austin, princeton, csv or hdf5";

Option from_flag() {
  return {"--from", "FORMAT", "The input's format, if its ending does not say"};
}

Option to_flag() { return {"--to", "FORMAT", std::string("The output's format: ") + format_names}; }

std::optional<Format> format_flag(const Arguments& arguments, const std::string& flag) {
  if (!arguments.has(flag)) return std::nullopt;
  return as_usage([&] { return parse_format(arguments.text(flag)); });
}

std::unique_ptr<ParticleReader> open_input(const Arguments& arguments, Domain& domain,
                                           const std::string& operand) {
  const std::optional<Format> format = format_flag(arguments, "--from");
  std::unique_ptr<ParticleReader> input;
  const std::string path = arguments.text(operand);
  domain.together([&] {
    struct stat file {};
    if (!domain.is_alone() && stat(path.c_str(), &file) == 0 && !S_ISREG(file.st_mode)) {
      throw Error("'" + path + "' must be a plain file, since every rank reads it");
    }
    input = open_particles(path, format);
  });
  return input;
}

void note_unread(const ParticleReader& input) {
  if (input.contents().format == Format::princeton) return;  // they all have their looks
  for (const std::string& unread : input.contents().unread) {
    print_note("gal: in '%s', %s is not read\n", input.path().c_str(), unread.c_str());
  }
}

Format output_format(const Arguments& arguments, const std::string& path,
                     std::optional<Format> usual) {
  if (const std::optional<Format> named = format_flag(arguments, "--to")) return *named;
  if (const std::optional<Format> by_ending = format_by_ending(path)) return *by_ending;
  const std::string ending = ending_of(path);
  const bool is_txt = usual == Format::austin || usual == Format::princeton;
  if (usual && (ending.empty() || (ending == "txt" && is_txt))) return *usual;
  throw UsageError("the ending of '" + path + "' does not give its format; add --to " +
                   (ending == "txt" ? "austin or --to princeton" : format_names));
}

}  // namespace galsim::workbench
