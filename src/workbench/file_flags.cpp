#include "workbench/file_flags.h"

#include <sys/stat.h>
#include <filesystem>

#include <algorithm>

#include "domain/domain.h"
#include "domain/shared_input.h"
#include "formats/binary.h"
#include "formats/objections.h"
#include "formats/recognition.h"
#include "formats/table.h"
#include "formats/tables/csv.h"
#include "snapshot_header.h"
#include "text/names.h"
#include "text/words.h"
#include "workbench/printing.h"

namespace galsim::workbench {

Option from_flag() {
  return {"--from", "FORMAT",
          "The input's format, if its content and ending do not say; gal5 or gal6 gives a .gal "
          "file's columns"};
}

Option columns_flag() {
  return {"--columns", "m,x,y,z,vx,vy,vz",
          "The names of a table's columns; - skips one [its header's]"};
}

Option time_flag() {
  return {"--time", "T", "Which of a table's times or dates to read, if it has several"};
}

Option as_is_flag() {
  return {
      "--as-is", "",
      "Take the file although it asks for physics that is left out, or lacks velocities or masses"};
}

std::vector<Option> with_input_flags(std::vector<Option> options) {
  options.insert(
      options.end(),
      {from_flag(),
       columns_flag(),
       time_flag(),
       {"--units", "L,M,V|T",
        "The input's units, as kpc,1e10Msun,km/s or au,Msun,yr, which give G [the file's]"}});
  return options;
}

Option layout_flag() {
  return {"--layout", "WORDS",
          "For gadget and tipsy output: single, double or all-double; little or big; GADGET's 1 or "
          "2 [as the input, or single]"};
}

Option G_flag() { return {"--G", "G", "The gravitational constant [the file's, or 1]"}; }

Option to_flag() { return {"--to", "FORMAT", "The output's format: " + format_choices()}; }

namespace {

std::optional<Format> format_flag(const Arguments& arguments, const std::string& flag) {
  if (!arguments.has(flag)) return std::nullopt;
  return as_usage([&] { return parse_format(arguments.text(flag)); });
}

bool names_gal_columns(const Arguments& arguments) {
  return arguments.text("--from") == "gal5" || arguments.text("--from") == "gal6";
}

// A command may read a table beside a file of another kind, so --columns is only for texts.
bool may_be_table(const std::string& path) {
  return !is_plain_file(path) || looks_like_text(first_bytes(InputFile(path), 4096));
}

// Of the two files of gal compare, --columns and --time are for the one that needs them.
std::unique_ptr<ParticleReader> open_as_told(const Arguments& arguments, const std::string& path) {
  const bool is_one_of_two = arguments.has("B");
  const bool is_text = input_format(arguments).value_or(Format::csv) == Format::csv;
  ReadOptions options{arguments.text("--from"), "", arguments.text("--time")};
  if (arguments.has("--columns")) {
    const bool is_table = is_text && may_be_table(path);
    if (!is_table && !is_one_of_two) {
      throw UsageError("--columns is for tables, and '" + path + "' is not one");
    }
    if (is_table && !(is_one_of_two && is_plain_file(path) && has_table_header(TextBlocks(path)))) {
      options.columns = arguments.text("--columns");
    }
  }
  if (!is_one_of_two || options.time.empty() || !is_plain_file(path)) return open_as(path, options);
  try {
    return open_as(path, {options.format, options.columns, ""});
  } catch (const FilmError&) {
    return open_as(path, options);
  }
}

}  // namespace

std::optional<Format> input_format(const Arguments& arguments) {
  return names_gal_columns(arguments) ? Format::gal : format_flag(arguments, "--from");
}

std::unique_ptr<ParticleReader> open_file(const Arguments& arguments, const std::string& path) {
  std::optional<UnitSystem> units;
  if (arguments.has("--units"))
    units = as_usage([&] { return parse_units(arguments.text("--units")); });
  std::unique_ptr<ParticleReader> input = open_as_told(arguments, path);
  if (units) input->set_units(*units, "--units");
  if (input->contents().is_of_elements) take_G(arguments, *input);
  return input;
}

std::optional<UnitSystem> units_for_flags(const Arguments& arguments, const Contents& contents) {
  if (arguments.has("--units"))
    return contains(arguments.text("--units"), "/h,") ? std::nullopt : contents.units;
  return contents.header && contents.header->has_scaled_units() ? std::nullopt : contents.units;
}

void take_G(const Arguments& arguments, ParticleReader& input) {
  if (const std::optional<double> G = arguments.real("--G"))
    as_usage([&] { input.set_G(*G, "--G"); });
}

bool is_same_file(const std::string& a, const std::string& b) {
  std::error_code failed;
  const auto resolved = [&](const std::string& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path, failed), failed);
  };
  return a == b || (!b.empty() && resolved(a) == resolved(b) && !resolved(a).empty());
}

void require_known_motion(ParticleReader& input) {
  check_units(input);
  for (const Objection& objection : input.contents().objections) {
    if (objection.kind == Objection::units || objection.kind == Objection::layout) {
      require_usable(input.path(), {objection}, {});
    }
    if (objection.kind == Objection::velocities) {
      throw Error("'" + input.path() + "' has no velocities that are known, and so no orbits");
    }
  }
}

void note_warnings(const ParticleReader& input) {
  const Contents& contents = input.contents();
  if (!contents.doubt.empty()) {
    print_note("gal: %s; say which with --from gal6 or --from gal5\n",
               printable(contents.doubt).c_str());
  }
  for (const std::string& warning : contents.warnings) print_note("gal: %s\n", warning.c_str());
}

std::unique_ptr<ParticleReader> open_input(const Arguments& arguments, Domain& domain,
                                           const std::string& operand) {
  const std::string path = arguments.text(operand);
  return open_on_ranks(domain.ranks(), path, [&] {
    struct stat file {};
    if (!domain.ranks().is_alone() && stat(path.c_str(), &file) == 0 && !S_ISREG(file.st_mode)) {
      throw Error("'" + path + "' must be a plain file, since several ranks share it");
    }
    return open_file(arguments, path);
  });
}

void note_unread(const ParticleReader& input) {
  if (input.contents().format == Format::princeton) return;  // they all have their looks
  for (const std::string& unread : input.contents().unread) {
    print_note("gal: not read from '%s': %s\n", printable(input.path()).c_str(), unread.c_str());
  }
}

std::optional<BinaryLayout> output_layout(const Arguments& arguments, const Contents& contents,
                                          Format format) {
  if (!arguments.has("--layout")) return std::nullopt;
  return as_usage(
      [&] { return parse_layout(arguments.text("--layout"), layout_for(contents, format)); });
}

Format output_format(const Arguments& arguments, const std::string& path,
                     std::optional<Format> usual) {
  if (const std::optional<Format> named = format_flag(arguments, "--to")) return *named;
  if (const std::optional<Format> by_ending = format_by_ending(path)) return *by_ending;
  const std::string ending = ending_of(path);
  const std::vector<Format> sharers = formats_ending_in(ending);
  const std::string input = arguments.text(arguments.has("IN") ? "IN" : "FILE");
  const bool is_like_input = sharers.empty() && ending == ending_of(input);
  if (usual &&
      (ending.empty() || is_like_input || std::count(sharers.begin(), sharers.end(), *usual) > 0))
    return *usual;
  std::vector<std::string> names;
  names.reserve(sharers.size());
  for (const Format format : sharers) names.emplace_back(name_of(format));
  throw UsageError("the ending of '" + path + "' does not give its format; add --to " +
                   (names.empty() ? format_choices() : listed(names, " or --to ")));
}

}  // namespace galsim::workbench
