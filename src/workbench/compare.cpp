// gal compare: how two files differ.
#include "inspection.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

int compare_files(const Arguments& arguments, Domain& domain) {
  const std::optional<double> tolerance = arguments.real("--tolerance");
  if (tolerance && *tolerance < 0) throw UsageError("--tolerance must be 0 or more");
  const Particles a = open_input(arguments, domain, "A")->take_all();
  const Particles b = open_input(arguments, domain, "B")->take_all();
  const Difference difference = compare(a, b);

  Facts facts;
  facts.add("particles", a.size());
  facts.add("max_position_diff", difference.position);
  facts.add("rms_position_diff", difference.rms_position);
  facts.add("max_velocity_diff", difference.velocity);
  facts.add("max_relative_mass_diff", difference.mass);
  if (!a.brightness.empty() && !b.brightness.empty()) {
    facts.add("max_brightness_diff", difference.brightness);
  }
  facts.print(arguments.has("--json"));
  if (tolerance && difference.position > *tolerance) {
    print_note("gal: particle %zu is %g apart, more than the tolerance of %g\n",
               difference.farthest, difference.position, *tolerance);
    return 1;
  }
  if (tolerance && difference.mass > *tolerance) {
    print_note("gal: the masses differ by up to %g of their size\n", difference.mass);
    return 1;
  }
  return 0;
}

}  // namespace

Command compare_command() {
  return {
      "compare",
      "Print the largest differences between two files of any formats",
      "gal compare result.gal reference.gal --tolerance 1e-3",
      {{"A", "", "Some particles"},
       {"B", "", "As many others"},
       {"--tolerance", "D", "Fail if a position, or a mass relative to its size, differs by more"},
       {"--json", "", "Print one JSON object"},
       from_flag()},
      compare_files};
}

}  // namespace galsim::workbench
