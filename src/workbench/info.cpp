// gal info: what a file holds.
#include <algorithm>

#include "formats/layout.h"
#include "formats/objections.h"
#include "inspection.h"
#include "run.h"
#include "workbench/file_flags.h"
#include "workbench/physics_source.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

void add_contents(Facts& facts, const Contents& contents) {
  if (contents.format) facts.add("format", name_of(*contents.format));
  if (contents.layout && contents.layout->format == contents.format)
    facts.add("layout", layout_words(*contents.layout));
  if (contents.pieces > 1) facts.add("pieces", contents.pieces);
  facts.add("particles", contents.count);
  const std::vector<std::size_t> counts = type_counts(contents);
  for (std::size_t type = 0; type < counts.size() && counts[1] < contents.count; ++type) {
    if (counts[type] > 0) facts.add("of_type_" + std::to_string(type), counts[type]);
  }
  facts.add("dimensions", static_cast<std::size_t>(contents.dim));
  facts.add_flag("brightness", contents.has_brightness);
  facts.add_flag("ids", contents.has_ids);
  facts.add_time("time", contents.time);
  add_physics(facts, contents.physics.value_or(Physics{}));
  if (contents.units) facts.add("units", name_of(*contents.units));
  if (contents.units) facts.add("time_unit_in_seconds", contents.units->time());
}

void add_softenings(Facts& facts, const Contents& contents, const std::vector<double>& lengths) {
  if (lengths.empty()) return;
  facts.add("least_softening", *std::min_element(lengths.begin(), lengths.end()));
  facts.add("greatest_softening", *std::max_element(lengths.begin(), lengths.end()));
  const std::vector<std::size_t> counts = type_counts(contents);
  const double* first = lengths.data();
  for (std::size_t type = 0; type < counts.size(); first += counts[type++]) {
    const double* end = first + counts[type];
    if (first == end || std::adjacent_find(first, end, std::not_equal_to<>()) != end) continue;
    facts.add("softening_of_type_" + std::to_string(type), *first);
  }
}

void add_summary(Facts& facts, const Summary& summary, int dim) {
  facts.add("total_mass", summary.mass);
  facts.add("least_mass", summary.lightest);
  facts.add("greatest_mass", summary.heaviest);
  facts.add("low_corner", summary.low.data(), dim);
  facts.add("high_corner", summary.high.data(), dim);
  facts.add("centre_of_mass", summary.centre_of_mass.data(), dim);
  facts.add("half_mass_radius", summary.half_mass_radius);
  facts.add("kinetic_energy", summary.totals.kinetic);
  facts.add("momentum", summary.totals.momentum.data(), dim);
  facts.add("angular_momentum", summary.totals.angular_momentum.data(), 3);
}

void add_run(Facts& facts, const Checkpoint& checkpoint) {
  facts.add("step", static_cast<std::size_t>(checkpoint.step));
  if (checkpoint.settings.until) facts.add_time("until", *checkpoint.settings.until);
  facts.add("steps", static_cast<std::size_t>(checkpoint.settings.steps));
  facts.add("dt", checkpoint.settings.dt.value_or(0));
  facts.add("integrator", name_of(checkpoint.settings.integrator));
  facts.add("method", name_of(checkpoint.settings.solver.method));
}

int info(const Arguments& arguments, Domain& domain) {
  const std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
  take_G(arguments, *input);
  check_units(*input);
  note_warnings(*input);
  const Contents& contents = input->contents();
  if (const Objection* unknown = find_objection(contents, Objection::units)) {
    print_note("gal: a run needs its units, as in --units %s, or --G\n",
               printable(unknown->likely_units).c_str());
  }
  Facts facts;
  add_contents(facts, contents);
  const Particles particles = input->take_all();
  add_softenings(facts, contents, particles.softening);
  facts.add("physics_from", physics_source(arguments, contents));
  std::string objections;
  for (const Objection& objection : contents.objections) {
    objections.append(objections.empty() ? "" : ", ").append(name_of(objection.kind));
  }
  if (!objections.empty()) facts.add("objections", objections);
  add_summary(facts, summarise(particles), contents.dim);
  if (contents.is_checkpoint) add_run(facts, read_checkpoint(input->path()));
  note_unread(*input);
  facts.print(arguments.has("--json"));
  return 0;
}

}  // namespace

Command info_command() {
  return {"info", "Say what a file holds", "gal info galaxy.gal --json",
          with_input_flags(
              {{"FILE", "", "The particles"}, G_flag(), {"--json", "", "Print one JSON object"}}),
          info};
}

}  // namespace galsim::workbench
