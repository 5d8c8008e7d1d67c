#include "runs/checkpoint.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "analysis/measure_totals.h"
#include "formats/binary.h"
#include "formats/snapshots/checksum.h"
#include "formats/snapshots/gadget.h"
#include "text/words.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

// Version 2 added runs to a time and external fields, and version 3 the checksum and the numbering.
constexpr std::int64_t format_version = 3;
const std::string number_prefix = "integrator_", external_prefix = "external_";
const std::string cuts_prefix = "cuts_";
constexpr std::size_t max_halvings = 32;  // of the number of particles
const std::string users_own = "the user's own";

fs::path folder_of(const std::string& checkpoint) {
  return fs::weakly_canonical(fs::absolute(checkpoint).parent_path());
}

// Relative paths are stored as seen from the checkpoint, so that a run can be resumed from another
// working folder, or be moved as a whole.
std::string stored_path(const std::string& path, const std::string& checkpoint) {
  if (path.empty() || path[0] == '/') return path;
  return (folder_of(path) / fs::path(path).filename()).lexically_relative(folder_of(checkpoint));
}

std::string restored_path(const std::string& path, const std::string& checkpoint) {
  if (path.empty() || path[0] == '/') return path;
  return (folder_of(checkpoint) / path).lexically_normal().lexically_proximate(fs::current_path());
}

// Cuts are whole millionths, and are stored as such.
std::string cuts_as_text(const std::vector<double>& cuts) {
  std::string text;
  for (const double cut : cuts) text += std::to_string(std::lround(cut * 1e6)) + " ";
  return text;
}

std::vector<double> cuts_from_text(const std::string& text, const hdf5::Reader& file) {
  std::vector<double> cuts;
  const char* next = text.c_str();
  for (char* end = nullptr; *next != '\0'; next = end + 1) {
    const double cut = static_cast<double>(std::strtol(next, &end, 10)) / 1e6;
    if (*end != ' ' || cut < (cuts.empty() ? 0 : cuts.back()) || cut > 1) {
      file.fail("the cuts between ranks are damaged");
    }
    cuts.push_back(cut);
  }
  return cuts;
}

void add_fields_and_times(const Checkpoint& checkpoint, hdf5::Attributes& run) {
  const RunSettings& settings = checkpoint.settings;
  for (std::size_t k = 0; k < settings.external.size(); ++k) {
    const std::string description = settings.external[k]->description();
    run[external_prefix + std::to_string(k)] = description.empty() ? users_own : description;
  }
  if (!settings.until) return;
  run["until"] = *settings.until;
  run["time"] = checkpoint.time;
  run["is_synchronised"] = std::int64_t{checkpoint.is_synchronised};
  if (settings.interval) run["interval"] = *settings.interval;
  if (settings.step_accuracy) run["step_accuracy"] = *settings.step_accuracy;
  if (checkpoint.record_interval) run["record_interval"] = *checkpoint.record_interval;
  for (const auto& [name, value] : checkpoint.integrator_state) run[number_prefix + name] = value;
  for (const auto& [halvings, cuts] : checkpoint.level_cuts) {
    run[cuts_prefix + std::to_string(halvings)] = cuts_as_text(cuts);
  }
}

void read_fields_and_times(const hdf5::Reader& file, const StoredValues& run,
                           Checkpoint& checkpoint) {
  RunSettings& settings = checkpoint.settings;
  const auto if_there = [&](const char* name) {
    return run.has(name) ? std::optional(run.get<double>(name)) : std::nullopt;
  };
  for (std::size_t k = 0; run.has(external_prefix + std::to_string(k)); ++k) {
    const auto text = run.get<std::string>(external_prefix + std::to_string(k));
    settings.external.push_back(text == users_own ? nullptr : parse_external_field(text));
  }
  settings.until = if_there("until");
  checkpoint.time = checkpoint.start_time + static_cast<double>(checkpoint.step) * settings.dt;
  if (!settings.until) return;
  checkpoint.time = run.get<double>("time");
  checkpoint.is_synchronised = run.get<std::int64_t>("is_synchronised") != 0;
  settings.interval = if_there("interval");
  settings.step_accuracy = if_there("step_accuracy");
  checkpoint.record_interval = if_there("record_interval");
  for (std::size_t halvings = 1; halvings <= max_halvings; ++halvings) {
    const std::string name = cuts_prefix + std::to_string(halvings);
    if (!run.has(name)) continue;
    checkpoint.level_cuts[halvings] = cuts_from_text(run.get<std::string>(name), file);
  }
  for (const auto& attribute : file.attributes(run_group)) {
    const std::string& name = attribute.first;
    if (name.rfind(number_prefix, 0) != 0) continue;
    checkpoint.integrator_state[name.substr(number_prefix.size())] = run.get<double>(name);
  }
}

}  // namespace

hdf5::Attributes attributes_of(const Checkpoint& checkpoint) {
  const RunSettings& settings = checkpoint.settings;
  const SolverOptions& solver = settings.solver;
  const auto whole = [](std::uint64_t count) { return static_cast<std::int64_t>(count); };
  hdf5::Attributes run{{"format_version", format_version},
                       {"was_stopped", whole(checkpoint.was_stopped)},
                       {"has_self_gravity", whole(settings.has_self_gravity)},
                       {"state_prefix", checkpoint.state_prefix},
                       {"first_snapshot", whole(checkpoint.snapshots.first)},
                       {"has_first_snapshot", whole(checkpoint.snapshots.has_start)},
                       {"first_log_step", whole(checkpoint.log.first)},
                       {"has_first_log_row", whole(checkpoint.log.has_start)},
                       {"step", whole(checkpoint.step)},
                       {"steps", whole(settings.steps)},
                       {"every", whole(settings.every)},
                       {"record_every", whole(checkpoint.record_every)},
                       {"dt", settings.dt},
                       {"start_time", checkpoint.start_time},
                       {"integrator", std::string(name_of(settings.integrator))},
                       {"method", std::string(name_of(solver.method))},
                       {"threads", whole(solver.threads)},
                       {"instruction_set", checkpoint.instruction_set},
                       {"output", stored_path(settings.output, checkpoint.path)},
                       {"output_format", std::string(name_of(settings.format))},
                       {"snapshots", stored_path(settings.snapshots, checkpoint.path)},
                       {"log", stored_path(settings.log, checkpoint.path)}};
  if (!checkpoint.cuts.empty()) run["cuts"] = cuts_as_text(checkpoint.cuts);
  if (solver.accuracy) run["accuracy"] = *solver.accuracy;
  if (solver.theta) run["theta"] = *solver.theta;
  if (solver.order) run["order"] = std::int64_t{*solver.order};
  if (checkpoint.input_format) run["input_format"] = std::string(name_of(*checkpoint.input_format));
  if (std::optional<Totals> totals = checkpoint.start_totals) {
    for (const auto& [name, value] : named_values(*totals))
      run[std::string("start_") + name] = *value;
  }
  add_fields_and_times(checkpoint, run);
  return run;
}

std::unique_ptr<ParticleWriter> create_checkpoint(const Checkpoint& checkpoint,
                                                  const Contents& contents) {
  return create_durable_gadget(checkpoint.path, contents, attributes_of(checkpoint));
}

std::string free_state_prefix(const Contents& contents) {
  std::vector<std::string> names = contents.extra_columns;
  for (const auto& column : contents.text_columns) names.push_back(column.first);
  std::string prefix = usual_state_prefix;
  const auto has_prefix = [&](const std::string& name) { return starts_with(name, prefix); };
  while (std::any_of(names.begin(), names.end(), has_prefix)) prefix += "state_";
  return prefix;
}

void add_state_columns(const std::string& prefix, StateColumns&& columns, Particles& particles,
                       Contents& contents) {
  for (auto& [name, values] : columns) {
    contents.extra_columns.push_back(prefix + name);
    particles.extra[prefix + name] = std::move(values);
  }
}

StateColumns take_state_columns(const std::string& prefix, Particles& particles) {
  StateColumns columns;
  for (auto next = particles.extra.begin(); next != particles.extra.end();) {
    const auto column = next++;
    if (!starts_with(column->first, prefix)) continue;
    columns[column->first.substr(prefix.size())] = std::move(column->second);
    particles.extra.erase(column);
  }
  return columns;
}

Contents without_state_columns(const std::string& prefix, Contents contents) {
  std::vector<std::string>& names = contents.extra_columns;
  const auto is_state = [&](const std::string& name) { return starts_with(name, prefix); };
  names.erase(std::remove_if(names.begin(), names.end(), is_state), names.end());
  return contents;
}

void verify_checkpoint(const std::string& path) {
  if (hdf5::verify_checksum(path)) return;
  try {
    const hdf5::Reader file(path);
    require_no_checksum_due(file);
    if (file.has(run_group)) file.attributes(run_group);
  } catch (const Error& error) {
    if (!is_plain_file(path) || !is_hdf5(InputFile(path)) || contains(error.what(), "damaged"))
      throw;
    throw Error("the checkpoint is damaged: " + std::string(error.what()));
  }
}

Checkpoint read_checkpoint(const std::string& path) {
  verify_checkpoint(path);
  return read_verified_checkpoint(path);
}

Checkpoint read_verified_checkpoint(const std::string& path) {
  const hdf5::Reader file(path);
  if (!file.has(run_group)) throw Error("'" + path + "' is not a checkpoint: it holds no run");
  const StoredValues run(file, run_group, format_version);
  const auto text = [&](const char* name) { return run.get<std::string>(name); };
  const auto count = [&](const std::string& name, std::int64_t least = 0) {
    const auto value = run.get<std::int64_t>(name);
    if (value < least) file.fail(name + " is " + std::to_string(value));
    return static_cast<std::uint64_t>(value);
  };

  Checkpoint checkpoint;
  checkpoint.path = path;
  checkpoint.step = count("step");
  checkpoint.record_every = count("record_every", 1);
  checkpoint.start_time = run.get<double>("start_time");
  checkpoint.instruction_set = text("instruction_set");
  checkpoint.state_prefix = state_prefix_of(file.all_attributes(run_group));
  if (run.get<std::int64_t>("format_version") >= 3) {
    checkpoint.was_stopped = count("was_stopped") != 0;
    checkpoint.settings.has_self_gravity = count("has_self_gravity") != 0;
    checkpoint.snapshots = {count("first_snapshot"), count("has_first_snapshot") != 0};
    checkpoint.log = {count("first_log_step"), count("has_first_log_row") != 0};
  }
  if (run.has("cuts")) checkpoint.cuts = cuts_from_text(text("cuts"), file);
  if (run.has("input_format")) checkpoint.input_format = parse_format(text("input_format"));
  if (checkpoint.step > 0) {
    for (const auto& [name, value] : named_values(checkpoint.start_totals.emplace())) {
      *value = run.get<double>(std::string("start_") + name);
    }
  }

  RunSettings& settings = checkpoint.settings;
  settings.integrator = parse_integrator(text("integrator"));
  settings.dt = run.get<double>("dt");
  settings.steps = count("steps");
  settings.every = count("every");
  settings.output = restored_path(text("output"), path);
  settings.format = parse_format(text("output_format"));
  settings.snapshots = restored_path(text("snapshots"), path);
  settings.log = restored_path(text("log"), path);
  settings.checkpoint = path;
  read_fields_and_times(file, run, checkpoint);

  SolverOptions& solver = settings.solver;
  const std::optional<Physics> physics = open_with_state(path)->contents().physics;
  if (!physics) file.fail("the physics is missing");
  solver.physics = *physics;
  solver.method = parse_method(text("method"));
  solver.threads = count("threads");
  if (run.has("accuracy")) solver.accuracy = run.get<double>("accuracy");
  if (run.has("theta")) solver.theta = run.get<double>("theta");
  if (run.has("order")) solver.order = static_cast<int>(count("order"));
  return checkpoint;
}

}  // namespace galsim
