// gal info: what a file holds.
#include "inspection.h"
#include "run.h"
#include "workbench/file_flags.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

void add_contents(Facts& facts, const Contents& contents) {
  if (contents.format) facts.add("format", name_of(*contents.format));
  facts.add("particles", contents.count);
  for (std::size_t type = 0; type < contents.count_of_type.size(); ++type) {
    const std::size_t count = contents.count_of_type[type];
    if (count > 0) facts.add("of_type_" + std::to_string(type), count);
  }
  facts.add("dimensions", static_cast<std::size_t>(contents.dim));
  facts.add_flag("brightness", contents.has_brightness);
  facts.add_flag("ids", contents.has_ids);
  facts.add("time", contents.time);
  add_physics(facts, contents.physics.value_or(Physics{}));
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
  facts.add("steps", static_cast<std::size_t>(checkpoint.settings.steps));
  facts.add("dt", checkpoint.settings.dt);
  facts.add("integrator", name_of(checkpoint.settings.integrator));
  facts.add("method", name_of(checkpoint.settings.solver.method));
}

int info(const Arguments& arguments, Domain& domain) {
  const std::unique_ptr<ParticleReader> input = open_input(arguments, domain);
  const Contents& contents = input->contents();
  Facts facts;
  add_contents(facts, contents);
  add_summary(facts, summarise(input->take_all()), contents.dim);
  if (contents.is_checkpoint) add_run(facts, read_checkpoint(input->path()));
  note_unread(*input);
  facts.print(arguments.has("--json"));
  return 0;
}

}  // namespace

Command info_command() {
  return {"info",
          "Say what a file holds",
          "gal info galaxy.gal --json",
          {{"FILE", "", "The particles"}, {"--json", "", "Print one JSON object"}, from_flag()},
          info};
}

}  // namespace galsim::workbench
