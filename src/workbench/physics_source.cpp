#include "workbench/physics_source.h"

#include "formats/sign_of_units.h"
#include "solver.h"
#include "text/words.h"

namespace galsim::workbench {
namespace {

// The courses' formats have their physics, though their files do not state it.
bool is_implied(const Contents& contents) {
  return contents.format && implied_physics(*contents.format, contents.count);
}

std::string origin(const Arguments& arguments, const Contents& contents, const char* flag,
                   const std::string& in_file) {
  if (arguments.has(flag)) return std::string("from ") + flag;
  if (!in_file.empty()) return "from " + in_file;
  return is_implied(contents) ? std::string("from the format ") + name_of(*contents.format)
                              : "by default";
}

}  // namespace

std::string physics_source(const Arguments& arguments, const Contents& contents) {
  std::string G = origin(arguments, contents, "--G", contents.source_of_G);
  const std::string softening =
      origin(arguments, contents, "--softening", contents.source_of_softening);
  std::string law = origin(arguments, contents, "--law", contents.source_of_softening);
  const bool has_column = contents.has_softenings && softening == "by default";
  if (law == softening && G == law && !contents.units && !has_column) return "all " + G;
  if (contents.units) G += " (" + name_of(*contents.units) + ")";
  if (has_column) return "G " + G + "; law " + law + "; softening from its particles";
  return "G " + G + (law == softening ? "; law and" : "; law " + law + ";") + " softening " +
         softening;
}

std::string doubt_about_G(const Arguments& arguments, ParticleReader& input) {
  if (arguments.has("--G")) return "";
  const std::optional<SignOfUnits> sign = sign_of_units(input, arguments.has("--external"));
  if (!sign) return "";
  return "G = 1 is assumed, but '" + printable(input.path()) + "' " + sign->text +
         " and does not state all its units; give them, as in --units " + sign->likely_units +
         ", or give --G";
}

std::string physics_notes(const Arguments& arguments, ParticleReader& input,
                          const Physics& physics) {
  const Contents& contents = input.contents();
  const std::string softening = contents.has_softenings ? "each particle's own softening"
                                                        : "softening " + rounded(physics.softening);
  const std::string doubt = doubt_about_G(arguments, input);
  return std::string("physics: ") + name_of(physics.law) + " law, " + softening +
         ", G = " + rounded(physics.G) + "; " + physics_source(arguments, contents) + "\n" +
         (doubt.empty() ? "" : "gal: " + doubt + "\n");
}

}  // namespace galsim::workbench
