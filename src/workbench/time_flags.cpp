#include "workbench/time_flags.h"

#include <algorithm>

#include "formats/tables/path_table.h"
#include "integrators/table.h"
#include "runs/timetable.h"
#include "text/exact_text.h"
#include "workbench/file_flags.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

void read_end(const Arguments& arguments, double start_time, const std::optional<UnitSystem>& units,
              RunSettings& settings) {
  settings.until = arguments.quantity("--until", Quantity::time, units);
  settings.steps = arguments.count("--steps").value_or(0);
  settings.dt = arguments.quantity("--dt", Quantity::time, units);
  if (!settings.until || !arguments.has("--steps")) return;
  settings.dt = (*settings.until - start_time) / static_cast<double>(settings.steps);
  if (settings.dt == 0.0) settings.dt.reset();  // the run ends where it starts
}

std::string flag_of(const EventKind& kind) {
  std::string flag = std::string("--") + kind.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

}  // namespace

std::vector<Option> with_time_flags(std::vector<Option> options) {
  options.insert(
      options.begin() + 1,
      {{"--until", "T",
        "The time at the end, which may be before the file's. Times, lengths and masses may bear a "
        "unit, as in 2Gyr"},
       {"--integrator", "NAME",
        integrator_choices() + " [auto; with a fixed step " +
            name_of(default_for(Role::fixed_step)) + ", or " +
            name_of(default_for(Role::uppsala_course)) + " for Uppsala's files]"},
       {"--energy-error", "E",
        "The bound on the drift of the internal energy, where steps are chosen [" +
            exact_text(default_energy_error) + "; in a star cluster " +
            exact_text(row_of(default_for(Role::star_cluster)).energy_error) +
            " for each crossing time]"},
       {"--step-accuracy", "ETA",
        "Time-step parameter eta: the step is eta times the shortest timescale [" +
            default_step_accuracies() + "]"},
       {"--dt", "DT",
        "A fixed step, or the longest where particles have steps of their own [chosen]"},
       {"--steps", "S", "The number of fixed steps, in place of --until or --dt"},
       {"--external", "KIND:NAME=VALUE,...",
        "A field from outside; any number may be given. " + external_field_help() +
            "; @path:file=CSV reads those lists from a table",
        /*required=*/false, /*repeats=*/true},
       {"--force", "KIND:NAME=VALUE,...",
        "One more force; any number may be given. " + force_help(),
        /*required=*/false, /*repeats=*/true},
       {"--interval", "T", "The time between snapshots, log rows and checkpoints [a hundredth]"},
       {"--every", "K", "The number of fixed steps between them, in place of --interval"}});
  for (const EventKind& kind : event_kinds()) {
    options.push_back({flag_of(kind), kind.value_name, kind.help});
  }
  return options;
}

void require_end(const Arguments& arguments) {
  const std::optional<std::uint64_t> steps = arguments.count("--steps");
  // The file is not open yet, and any units serve to tell a wrong call.
  const std::optional<double> dt = arguments.quantity("--dt", Quantity::time, UnitSystem{});
  if (!arguments.quantity("--until", Quantity::time, UnitSystem{})) {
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
  const std::optional<UnitSystem> units = units_for_flags(arguments, contents);
  read_end(arguments, contents.time, units, settings);
  settings.every = arguments.count("--every", 1).value_or(0);
  settings.interval = arguments.quantity("--interval", Quantity::time, units);
  settings.step_accuracy = arguments.real("--step-accuracy");
  settings.energy_error = arguments.real("--energy-error");
  settings.integrator = settings.dt || arguments.has("--integrator")
                            ? chosen_integrator(arguments, contents)
                            : Integrator::automatic;
  for (const std::string& given : arguments.texts("--external")) {
    const std::string text = with_paths_read(given, units);
    settings.external.push_back(as_usage([&] { return parse_external_field(text, units); }));
  }
  as_usage([&] {
    for (const std::string& text : arguments.texts("--force"))
      settings.forces.push_back(parse_force(text, units));
    for (const EventKind& kind : event_kinds()) {
      const std::string flag = flag_of(kind);
      if (arguments.has(flag))
        settings.events.push_back(parse_event(kind.name + (":" + arguments.text(flag)), units));
    }
    require_valid(settings, settings.solver);
    Checkpoint trial{"", settings};
    trial.time = trial.settings.start_time = contents.time;
    plan_new_run(trial);
  });
}

}  // namespace galsim::workbench
