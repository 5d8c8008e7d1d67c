#include "workbench/time_flags.h"

#include "integrators/table.h"
#include "runs/timetable.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

void read_end(const Arguments& arguments, double start_time, RunSettings& settings) {
  settings.until = arguments.real("--until");
  settings.steps = arguments.count("--steps").value_or(0);
  settings.dt = arguments.real("--dt").value_or(0);
  if (!settings.until || !arguments.has("--steps")) return;
  settings.dt = (*settings.until - start_time) / static_cast<double>(settings.steps);
}

}  // namespace

std::vector<Option> with_time_flags(std::vector<Option> options) {
  options.insert(
      options.begin() + 1,
      {{"--until", "T", "The time at the end, which may be before the file's"},
       {"--integrator", "NAME",
        integrator_choices() + " [auto; with a fixed step leapfrog, or euler for Uppsala's files]"},
       {"--step-accuracy", "ETA",
        "A step over the time in which a motion changes [block 0.125, radau 0.175]"},
       {"--dt", "DT", "A fixed length of step; for block, the longest [chosen]"},
       {"--steps", "S", "The number of fixed steps, in place of --until or --dt"},
       {"--external", "KIND:NAME=VALUE,...",
        "A field from outside; any number may be given. " + external_field_help(),
        /*required=*/false, /*repeats=*/true},
       {"--interval", "T", "The time between snapshots, log rows and checkpoints [a hundredth]"},
       {"--every", "K", "The same in fixed steps"}});
  return options;
}

void require_end(const Arguments& arguments) {
  const std::optional<std::uint64_t> steps = arguments.count("--steps");
  const std::optional<double> dt = arguments.real("--dt");
  if (!arguments.real("--until")) {
    if (steps && dt) return;
    throw UsageError(steps ? "--dt is required beside --steps, unless --until is given"
                     : dt  ? "--steps is required beside --dt, unless --until is given"
                           : "--until is required, or else --steps and --dt");
  }
  if (steps && dt) throw UsageError("give at most two of --until, --steps and --dt");
  if (dt == 0.0) throw UsageError("--dt 0 would never reach --until");
  if (steps == 0U) throw UsageError("--steps 0 would never reach --until");
}

void read_time_flags(const Arguments& arguments, const Contents& contents, RunSettings& settings) {
  read_end(arguments, contents.time, settings);
  settings.every = arguments.count("--every", 1).value_or(0);
  settings.interval = arguments.real("--interval");
  settings.step_accuracy = arguments.real("--step-accuracy");
  const bool is_fixed = arguments.has("--dt") || settings.dt != 0;
  settings.integrator = is_fixed || arguments.has("--integrator")
                            ? chosen_integrator(arguments, contents)
                            : Integrator::automatic;
  as_usage([&] {
    for (const std::string& text : arguments.texts("--external")) {
      settings.external.push_back(parse_external_field(text));
    }
    if (!is_fixed) require_valid({settings.integrator, {}, {}, {}}, settings.solver);
    Checkpoint start;
    start.settings = settings;
    start.time = start.start_time = contents.time;
    plan(start);
  });
}

}  // namespace galsim::workbench
