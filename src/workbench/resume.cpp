// gal resume: goes on from a checkpoint.
#include <filesystem>

#include "formats/snapshots/gadget.h"
#include "runs/checkpoint_file.h"
#include "workbench/file_flags.h"
#include "workbench/physics_source.h"
#include "workbench/running.h"

namespace galsim::workbench {
namespace {

int resume_from_file(const Arguments& arguments, Domain& domain) {
  Checkpoint checkpoint;
  const std::string path = arguments.text("CHECKPOINT");
  Contents contents;
  domain.ranks().on_first([&] { verify_checkpoint(path); });
  domain.together([&] {
    checkpoint = read_verified_checkpoint(path);
    contents = open_with_state(path)->contents();
  });
  RunSettings& settings = checkpoint.settings;
  settings.overwrite = arguments.has("--overwrite");
  if (arguments.has("--steps") && (settings.until || arguments.has("--until"))) {
    throw UsageError("a run to a time goes on with --until, and takes no --steps");
  }
  if (arguments.has("--until")) {
    if (!settings.until && settings.dt == 0.0)
      throw UsageError("this run's dt is 0, so no time passes");
    settings.until =
        arguments.quantity("--until", Quantity::time, units_for_flags(arguments, contents));
  }
  if (arguments.has("--energy-error")) settings.energy_error = arguments.real("--energy-error");
  settings.steps = arguments.count("--steps").value_or(settings.steps);
  settings.solver.threads = arguments.count("--threads", 1).value_or(settings.solver.threads);
  // A run from Python needs no output, so its checkpoint may name none.
  if (settings.output.empty())
    settings.output = std::filesystem::path(path).replace_extension().string() + "_end.hdf5";
  if (arguments.has("-o")) settings.output = arguments.text("-o");
  if (arguments.has("-o") || arguments.has("--to")) {
    settings.format = output_format(arguments, settings.output, settings.format);
  }
  const std::string physics = physics_notes(arguments, contents, settings.solver.physics);
  return supervise(arguments, domain, settings, physics,
                   [&](const RunHooks& hooks) { return resume(checkpoint, hooks, &domain); });
}

}  // namespace

Command resume_command() {
  return {"resume",
          "Go on from a checkpoint, to the same bytes as an unbroken run",
          "gal resume checkpoint.hdf5 --until 100",
          {{"CHECKPOINT", "", "A checkpoint of gal run"},
           {"--until", "T", "The time at the end [as before]"},
           {"--steps", "S",
            "The last step, counted from the start of the run, in place of --until [as before]"},
           {"--energy-error", "E", "The bound on the drift of the energy [as before]"},
           {"-o,--output", "OUT", "The particles at the end [as before]"},
           {"--threads", "T", "The number of threads; any number gives the same bits [as before]"},
           overwrite_flag(),
           window_flag(),
           wall_time_flag(),
           to_flag()},
          resume_from_file,
          spans_ranks};
}

}  // namespace galsim::workbench
