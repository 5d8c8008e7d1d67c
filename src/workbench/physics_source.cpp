#include "workbench/physics_source.h"

#include "formats/objections.h"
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
  if (find_objection(contents, Objection::units) != nullptr)
    G = "is unknown, and 1 only by default";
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

std::string physics_notes(const Arguments& arguments, const Contents& contents,
                          const Physics& physics) {
  const std::string softening = contents.has_softenings ? "each particle's own softening"
                                                        : "softening " + rounded(physics.softening);
  return std::string("physics: ") + name_of(physics.law) + " law, " + softening +
         ", G = " + rounded(physics.G) + "; " + physics_source(arguments, contents) + "\n";
}

}  // namespace galsim::workbench
