// gal compare: how two files differ.
#include <numeric>

#include "inspection.h"
#include "workbench/file_flags.h"
#include "workbench/printing.h"

namespace galsim::workbench {
namespace {

// With the numbers that their file gives them, if they have no other ids.
Particles with_ids(ParticleReader& input) {
  Particles particles = input.take_all();
  if (!input.contents().is_numbered) return particles;
  particles.id.resize(particles.size());
  std::iota(particles.id.begin(), particles.id.end(), 1);
  return particles;
}

void note_unlike(const Contents& a, const Contents& b, const Difference& difference) {
  if (a.has_ids && b.has_ids && a.count > 0 && !difference.is_by_id) {
    print_note("gal: the files have different ids, so their particles are matched by place\n");
  }
  if (a.units && b.units && name_of(*a.units) != name_of(*b.units)) {
    print_note("gal: the numbers are compared as they stand, though in %s and in %s\n",
               name_of(*a.units).c_str(), name_of(*b.units).c_str());
  }
}

int compare_files(const Arguments& arguments, Domain& domain) {
  const std::optional<double> tolerance = arguments.real("--tolerance");
  if (tolerance && *tolerance < 0) throw UsageError("--tolerance must be 0 or more");
  const std::unique_ptr<ParticleReader> first = open_input(arguments, domain, "A");
  const Particles a = with_ids(*first);
  const std::unique_ptr<ParticleReader> second = open_input(arguments, domain, "B");
  const Particles b = with_ids(*second);
  const Difference difference = compare(a, b);
  note_warnings(*first);
  note_warnings(*second);
  note_unlike(first->contents(), second->contents(), difference);

  Facts facts;
  facts.add("particles", a.size());
  facts.add("max_position_diff", difference.position);
  facts.add("rms_position_diff", difference.rms_position);
  facts.add("median_position_diff", difference.median_position);
  facts.add("max_velocity_diff", difference.velocity);
  facts.add("max_relative_mass_diff", difference.mass);
  if (!a.brightness.empty() && !b.brightness.empty()) {
    facts.add("max_brightness_diff", difference.brightness);
  }
  facts.add("matched_by", std::string(difference.is_by_id ? "id" : "place"));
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
       {"B", "", "A file with the same number of particles"},
       {"--tolerance", "D", "Fail if a position, or a mass relative to its size, differs by more"},
       {"--json", "", "Print one JSON object"},
       from_flag(),
       columns_flag(),
       time_flag()},
      compare_files};
}

}  // namespace galsim::workbench
