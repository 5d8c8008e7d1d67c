#include "workbench/running.h"

#include <algorithm>
#include <atomic>
#include <cinttypes>
#include <cmath>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "console/program.h"
#include "console/progress.h"
#include "domain/domain.h"
#include "integrators/table.h"
#include "parallel/cores.h"
#include "parallel/stopwatch.h"
#include "pictures.h"
#include "text/words.h"
#include "workbench/printing.h"
#include "workbench/srun_task.h"
#include "workbench/wall_time.h"

namespace galsim::workbench {
namespace {

std::atomic<bool> stop_requested{false};

const Stopwatch since_start;

bool should_stop() { return stop_requested; }

// Open MPI binds each rank to one core, unless it is told otherwise.
void warn_of_binding(std::size_t threads, const Ranks& ranks) {
  const std::size_t cores = allowed_cores().size();
  const bool was_launched = !ranks.is_alone() || std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
  if (!was_launched || threads <= cores || cores >= std::thread::hardware_concurrency()) return;
  print_note(
      "gal: a rank's %zu threads are bound to %zu core%s; give mpirun --bind-to none, or srun "
      "--cpus-per-task=%zu\n",
      threads, cores, cores == 1 ? "" : "s", threads);
}

// Null if there can be no window, which is no reason to give up the run.
std::unique_ptr<LiveWindow> try_window(const Particles& particles, Domain& domain) {
  try {
    if (!domain.ranks().is_alone()) throw Error("no rank holds all the particles to show");
    return std::make_unique<LiveWindow>(particles, should_stop);
  } catch (const Error& error) {
    print_note("gal: %s; running without a window\n", error.what());
    return nullptr;
  }
}

void announce(const Simulation& simulation, bool was_chosen) {
  const RunSettings& settings = simulation.status().settings;
  for (const auto& field : settings.external)
    print_note("external field: %s\n", abridged(field->description(), 300).c_str());
  for (const auto& force : settings.forces) print_note("force: %s\n", force->description().c_str());
  if (const std::optional<double> bound = simulation.energy_error()) {
    const bool is_cluster = row_of(simulation.integrator()).has(IntegratorRow::follows_binaries);
    print_note("accuracy: the energy within %g%s", *bound,
               is_cluster ? " for each crossing time" : "");
    if (const std::optional<double> accuracy = simulation.accuracy()) {
      print_note("; the forces within %g%s", *accuracy,
                 settings.solver.accuracy ? "" : ", chosen to suit that");
    }
    print_note("\n");
  }
  print_note("solver: %s on %s; %s%s", name_of(simulation.method()),
             counted(simulation.threads(), "thread").c_str(), name_of(simulation.integrator()),
             was_chosen ? ", chosen by auto," : "");
  if (settings.dt) print_note(" with dt = %g", *settings.dt);
  if (settings.until) {
    return print_note(" from time %s to %s\n", time_text(simulation.status().time).c_str(),
                      time_text(*settings.until).c_str());
  }
  print_note(" to step %" PRIu64 "\n", settings.steps);
}

// How many particles took each length of step.
void print_levels(const std::vector<StepLevel>& levels) {
  double most = 0;
  for (const StepLevel& level : levels) most = std::max(most, level.particles);
  if (!levels.empty()) print_result("\n%-12s %12s\n", "step", "particles");
  for (const StepLevel& level : levels) {
    const std::string bar(static_cast<std::size_t>(std::ceil(40 * level.particles / most)), '#');
    print_result("%-12.6g %12.*g %s\n", level.dt, level.particles < 1000 ? 3 : 10,
                 level.particles < 1000 ? level.particles : std::round(level.particles),
                 bar.c_str());
  }
}

void summarise(const RunReport& report, bool has_events) {
  const IntegratorRow& integrator = row_of(report.integrator);
  const Drift& drift = report.drift;
  Facts facts;
  if (integrator.has(IntegratorRow::chooses_steps)) facts.add("integrator", integrator.name);
  facts.add("steps", static_cast<std::size_t>(report.step));
  facts.add_time("time", report.time);
  if (has_events || report.events > 0) facts.add("events", report.events);
  facts.add("seconds_reading", report.seconds_reading);
  // An integrator whose sums are very short does not time them apart from its steps.
  if (report.times.forces > 0 || !integrator.has(IntegratorRow::chooses_steps))
    facts.add("seconds_in_forces", report.times.forces);
  facts.add("seconds_moving", report.times.moving);
  facts.add("seconds_measuring", report.times.measuring);
  facts.add("seconds_writing", report.seconds_writing);
  facts.add("seconds_checking", report.seconds_checking);
  add_spread(facts, report.spread);
  if (report.force_errors) {
    facts.add("forces_checked", report.force_errors->samples);
    facts.add("median_force_error", report.force_errors->median);
    facts.add("p99_force_error", report.force_errors->p99);
    facts.add("max_force_error", report.force_errors->largest);
  }
  facts.add("energy", report.end.energy());
  facts.add("energy_drift", drift.energy);
  facts.add("momentum_drift", drift.momentum);
  facts.add("angular_momentum_drift", drift.angular_momentum);
  facts.print(false);
  print_levels(report.levels);
}

// From now on, these only ask the run to stop. Schedulers warn of a job's end by the user's two.
void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { stop_requested = true; };
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGUSR2}) sigaction(signal, &action, nullptr);
  catch_unless_ignored(SIGHUP, action.sa_handler);
}

void show_progress(Progress& progress, const Checkpoint& run, std::uint64_t step, double time) {
  const RunSettings& settings = run.settings;
  if (!settings.until) {
    if (step < settings.steps) progress.reached(step);
    return;
  }
  const auto share = [&](double at) {
    return (at - run.plan.start_time) / (*settings.until - run.plan.start_time);
  };
  if (!(share(time) > share(run.time) && share(time) < 1) || !progress.is_due()) return;
  const std::string place = "time " + time_text(time, *settings.until - run.plan.start_time) +
                            " of " + time_text(*settings.until);
  progress.show(share(time), share(run.time), place.c_str());
}

}  // namespace

Option overwrite_flag() {
  return {"--overwrite", "",
          "Replace any snapshots and log rows from the start on, and an unfinished checkpoint"};
}

Option window_flag() { return {"--window", "", "Show the run live"}; }

Option wall_time_flag() {
  return {"--wall-time", "TIME", "Stop with a checkpoint after so many seconds, or HH:MM:SS"};
}

int supervise(const Arguments& arguments, Domain& domain, const RunSettings& settings,
              const std::string& physics, const Start& start) {
  const double wall_time =
      arguments.has("--wall-time") ? parse_wall_time(arguments.text("--wall-time")) : HUGE_VAL;
  if (domain.ranks().is_alone()) refuse_repeated_task(settings);
  catch_stop_signals();
  leave_standard_output_to(settings.output);
  leave_standard_output_to(settings.log);
  leave_standard_output_to(settings.events_file);
  leave_standard_output_to(settings.checkpoint);
  std::optional<Progress> progress;
  std::unique_ptr<LiveWindow> window;
  RunHooks hooks;
  hooks.should_stop = [wall_time] {
    return should_stop() || (wall_time < HUGE_VAL && since_start.seconds() >= wall_time);
  };
  hooks.sees_every_step = arguments.has("--window");
  hooks.warn = [](const std::string& warning) { print_note("gal: %s\n", warning.c_str()); };
  Checkpoint run;  // as it is planned
  hooks.started = [&](const Simulation& simulation) {
    run = simulation.status();
    print_note("%s", physics.c_str());
    announce(simulation, settings.integrator == Integrator::automatic);
    warn_of_binding(simulation.threads(), domain.ranks());
  };
  hooks.reached = [&](const Particles& particles, std::uint64_t step, double time) {
    if (printing_is_muted()) return;
    if (!progress) {
      if (arguments.has("--window")) window = try_window(particles, domain);
      progress.emplace(step, settings.steps, /*plain_lines=*/true);
    }
    show_progress(*progress, run, step, time);
    if (window) window->show(particles, step, time);
  };
  const RunReport report = start(hooks);
  progress.reset();

  if (report.finished) {
    summarise(report, !settings.events.empty());
    return 0;
  }
  if (const std::optional<double> until = run.settings.until) {
    print_note("gal: stopped at time %s of %s",
               time_text(report.time, *until - run.plan.start_time).c_str(),
               time_text(*until).c_str());
  } else {
    print_note("gal: stopped at step %" PRIu64 " of %" PRIu64, report.step, settings.steps);
  }
  print_note("; go on with: gal resume %s\n", shell_word(report.checkpoint).c_str());
  return 1;
}

}  // namespace galsim::workbench
