// gal tune: finds the fastest settings that meet a bound on the position error.
#include "formats/files.h"
#include "text/exact_text.h"
#include "tuning.h"
#include "workbench/file_flags.h"
#include "workbench/physics_source.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

std::string flags_of(const SolverOptions& solver) {
  std::string flags = std::string("--method ") + name_of(solver.method);
  if (solver.accuracy) flags += " --accuracy " + exact_text(*solver.accuracy);
  if (solver.theta) flags += " --theta " + exact_text(*solver.theta);
  if (solver.threads > 0) flags += " --threads " + std::to_string(solver.threads);
  return flags;
}

void print_trial(const Trial& trial) {
  print_note("%-46s %9.3g s  ", flags_of(trial.solver).c_str(), trial.seconds);
  if (!trial.difference) return print_note("given up as slower\n");
  print_note("differs by %.3g\n", *trial.difference);
}

int tune_on_file(const Arguments& arguments, Domain& domain) {
  TuningJob job;
  job.steps = arguments.count("--steps").value_or(0);
  const std::unique_ptr<ParticleReader> input =
      open_for_physics(arguments, domain, /*moves_particles=*/true);
  const std::optional<UnitSystem> units = units_for_flags(arguments, input->contents());
  job.dt = arguments.quantity("--dt", Quantity::time, units).value_or(0);
  job.max_difference = arguments.quantity("--max-diff", Quantity::length, units).value_or(0);
  if (job.max_difference < 0) throw UsageError("--max-diff must be 0 or more");
  const SolverOptions given = solver_options(arguments, input->contents());
  job.physics = given.physics;
  job.threads = given.threads;
  job.integrator = chosen_integrator(arguments, input->contents());
  note_unread(*input);
  print_note("%s", physics_notes(arguments, input->contents(), job.physics).c_str());
  const Trial best = tune(input->take_all(), job, print_trial);

  const bool named = format_by_ending(input->path()).has_value();
  std::string command = "gal run " + shell_word(input->path()) + " -o result." +
                        (named ? ending_of(input->path()) : "hdf5");
  for (const char* flag : {"--from", "--columns", "--time", "--units", "--steps", "--dt",
                           "--integrator", "--law", "--softening", "--G"}) {
    if (!arguments.has(flag)) continue;
    command.append(" ").append(flag).append(" ").append(shell_word(arguments.text(flag)));
  }
  if (arguments.has("--as-is")) command += " --as-is";
  print_result("%s %s\n", command.c_str(), flags_of(best.solver).c_str());
  return 0;
}

}  // namespace

Command tune_command() {
  return {"tune", "Print the fastest gal run command that meets a bound on the position error",
          "gal tune galaxy.gal --steps 200 --dt 1e-5 --max-diff 1e-3",
          with_physics_flags(with_input_flags(with_step_flags({
              {"FILE", "", "The particles at the start"},
              {"--max-diff", "D", "How far a particle may end from where exact forces take it",
               required},
          }))),
          tune_on_file};
}

}  // namespace galsim::workbench
