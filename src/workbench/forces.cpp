// gal forces: one force evaluation, timed and checked.
#include "domain/domain.h"
#include "force_report.h"
#include "forces/choice.h"
#include "point_files.h"
#include "workbench/file_flags.h"
#include "workbench/physics_source.h"
#include "workbench/solver_flags.h"

namespace galsim::workbench {
namespace {

// The .npy file that a flag names, which must not be one that an earlier argument does.
std::string result_file(const Arguments& arguments, const std::string& flag) {
  std::string path = arguments.text(flag);
  if (flag != "-o" && arguments.has(flag) && path.empty())
    throw UsageError(flag + " needs the name of a file");
  if (path.empty() || path == "/dev/null") return path;
  if (format_by_ending(path) || is_same_file(path, arguments.text("FILE"))) {
    throw UsageError("'" + path + "' names a file of particles, but " + flag +
                     " writes a .npy file");
  }
  for (const char* other : {"--at", "-o", "--potentials"}) {
    if (other == flag) break;
    if (!is_same_file(path, arguments.text(other))) continue;
    throw UsageError(std::string(other)
                         .append(" and ")
                         .append(flag)
                         .append(" both name '")
                         .append(path)
                         .append("'"));
  }
  leave_standard_output_to(path);
  return path;
}

void add_errors(Facts& facts, const std::string& of, const std::optional<ForceErrors>& errors) {
  if (!errors) return;
  facts.add("median_" + of + "error", errors->median);
  facts.add("p99_" + of + "error", errors->p99);
  facts.add("max_" + of + "error", errors->largest);
}

int forces(const Arguments& arguments, Domain& domain) {
  ForceJob job;
  job.repeat = arguments.count("--repeat", 1).value_or(1);
  job.check = arguments.count("--check").value_or(0);
  job.output = result_file(arguments, "-o");
  job.potentials = result_file(arguments, "--potentials");
  job.tidal = result_file(arguments, "--tidal");
  const std::unique_ptr<ParticleReader> input =
      open_for_physics(arguments, domain, /*moves_particles=*/false);
  job.solver = solver_options(arguments, input->contents());
  if (arguments.has("--tidal")) as_usage([&] { return options_for_tides(job.solver); });
  if (arguments.has("--at")) {
    domain.together([&] { job.at = read_points(arguments.text("--at")); });
    if (job.at && arguments.has("--softening")) job.at->softening.clear();
  }
  note_unread(*input);
  const ForceReport report = report_forces(*input, job, &domain);

  Facts facts;
  facts.add("particles", input->contents().count);
  if (job.at) facts.add("points", job.at->size());
  facts.add("dimensions", static_cast<std::size_t>(input->contents().dim));
  add_physics(facts, job.solver.physics);
  if (input->contents().has_softenings) facts.add_flag("own_softenings", true);
  facts.add("physics_from", physics_source(arguments, input->contents()));
  facts.add("method", name_of(report.method));
  facts.add("threads", report.threads);
  facts.add("seconds", report.seconds);
  add_spread(facts, report.spread);
  if (report.errors) facts.add("checked", report.errors->samples);
  add_errors(facts, "", report.errors);
  add_errors(facts, "potential_", report.potential_errors);
  add_errors(facts, "tidal_", report.tidal_errors);
  facts.print(arguments.has("--json"));
  if (!report.warning.empty()) print_note("gal: %s\n", report.warning.c_str());
  return 0;
}

}  // namespace

Command forces_command() {
  return {"forces",
          "Compute every particle's acceleration, and time it",
          "gal forces sphere.particles --accuracy 1e-4 --check 1000 -o acc.npy",
          with_solver_flags(with_input_flags({
              {"FILE", "", "The particles"},
              {"-o,--output", "ACC.npy", "Write the accelerations, N by D, in input order"},
              {"--potentials", "POT.npy",
               "Write the N potentials; 99% are within --accuracy of their size"},
              {"--tidal", "T.npy",
               "Write the tidal tensors d a_i / d x_j, N by D by D; 99% are within --accuracy of "
               "their Frobenius norm"},
              {"--at", "POINTS",
               "Give the field at these points instead, to the same accuracy: a file of particles, "
               "a .npy array of N by D, or a text table of coordinates"},
              {"--check", "K", "Compare K sampled particles or points with the direct sum"},
              {"--repeat", "K", "Evaluate K times, and give the least time [1]"},
              {"--json", "", "Print one JSON object"},
          })),
          forces,
          spans_ranks};
}

}  // namespace galsim::workbench
