// gal run: a simulation from file to file.
#include "workbench/file_flags.h"
#include "workbench/physics_source.h"
#include "workbench/running.h"
#include "workbench/solver_flags.h"
#include "workbench/time_flags.h"

namespace galsim::workbench {
namespace {

int run_from_file(const Arguments& arguments, Domain& domain) {
  RunSettings settings;
  require_end(arguments);
  settings.output = arguments.text("-o");
  settings.snapshots = arguments.text("--snapshots");
  settings.log = arguments.text("--log");
  settings.events_file = arguments.text("--events");
  settings.checkpoint = arguments.text("--checkpoint");
  settings.overwrite = arguments.has("--overwrite");
  settings.as_is = arguments.has("--as-is");

  const std::unique_ptr<ParticleReader> input =
      open_for_physics(arguments, domain, /*moves_particles=*/true);
  const Contents& contents = input->contents();
  settings.format = output_format(arguments, settings.output, contents.format);
  if (const auto layout = output_layout(arguments, contents, settings.format))
    input->set_layout(*layout);
  settings.solver = solver_options(arguments, contents);
  if (!arguments.has("--softening") && contents.source_of_softening.empty())
    settings.patience_without_softening = 0;
  read_time_flags(arguments, contents, settings);
  const std::string physics = physics_notes(arguments, contents, settings.solver.physics);
  return supervise(arguments, domain, settings, physics,
                   [&](const RunHooks& hooks) { return run(*input, settings, hooks, &domain); });
}

}  // namespace

Command run_command() {
  return {
      "run",
      "Move the particles through time",
      "gal run start.hdf5 -o end.hdf5 --until 30 --snapshots frames --log log.csv",
      with_solver_flags(with_input_flags(with_time_flags({
          {"FILE", "", "The particles at the start"},
          {"-o,--output", "OUT", "The particles at the end", required},
          {"--snapshots", "DIR", "Write HDF5 snapshots into this folder"},
          {"--log", "CSV", "Write energy, momentum, angular momentum and their drifts"},
          {"--events", "CSV", "List each removal, merger and stop, with its time, ids and names"},
          {"--checkpoint", "FILE", "Keep a checkpoint for gal resume; Ctrl-C always writes one"},
          overwrite_flag(),
          window_flag(),
          wall_time_flag(),
          to_flag(),
          layout_flag(),
      }))),
      run_from_file,
      spans_ranks};
}

}  // namespace galsim::workbench
