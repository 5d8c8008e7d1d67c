// A Checkpoint as named values and back, for every version of the format. docs/formats.md lists
// them.
#include <cmath>
#include <cstdlib>
#include <filesystem>

#include "analysis/measure_totals.h"
#include "formats/snapshots/gadget.h"
#include "run_settings.h"
#include "text/words.h"

namespace galsim {
namespace {

namespace fs = std::filesystem;

// Version 2 added runs to a time and external fields. Version 3 added the checksum, forces, events,
// and runs that go on from others.
constexpr std::int64_t format_version = 3;
const std::string number_prefix = "integrator_";
const std::string users_own = "the user's own";

fs::path folder_of(const std::string& checkpoint) {
  return fs::weakly_canonical(fs::absolute(checkpoint.empty() ? "none" : checkpoint).parent_path());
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

std::string boundaries_name(std::size_t halvings) {
  return halvings == 0 ? "cuts" : "cuts_" + std::to_string(halvings);
}

// Boundaries between ranks are whole millionths, and are stored as such.
std::string boundaries_as_text(const std::vector<double>& boundaries) {
  std::string text;
  for (const double boundary : boundaries)
    text += std::to_string(std::lround(boundary * 1e6)) + " ";
  return text;
}

std::vector<double> boundaries_from_text(const std::string& text) {
  std::vector<double> boundaries;
  const char* next = text.c_str();
  for (char* end = nullptr; *next != '\0'; next = end + 1) {
    const double boundary = static_cast<double>(std::strtol(next, &end, 10)) / 1e6;
    if (*end != ' ' || boundary < (boundaries.empty() ? 0 : boundaries.back()) || boundary > 1) {
      throw Error("the boundaries between ranks are damaged");
    }
    boundaries.push_back(boundary);
  }
  return boundaries;
}

// Calls use(name, field, the version of the format from which it must be there) for the fields that
// are stored as they are. An optional one is stored only if it has a value.
template <class AnyCheckpoint, class Use>
void for_each_field(AnyCheckpoint& checkpoint, const Use& use) {
  auto& settings = checkpoint.settings;
  auto& plan = checkpoint.plan;
  use("step", checkpoint.step, 1);
  use("steps", settings.steps, 1);
  use("every", settings.every, 1);
  use("record_every", plan.record_every, 1);
  use("start_time", plan.start_time, 1);
  use("threads", settings.solver.threads, 1);
  use("instruction_set", checkpoint.instruction_set, 1);
  use("accuracy", settings.solver.accuracy, 1);
  use("theta", settings.solver.theta, 1);
  use("order", settings.solver.order, 1);
  use("dt", settings.dt, 1);
  use("until", settings.until, 2);
  use("interval", settings.interval, 2);
  use("record_interval", plan.record_interval, 2);
  use("step_accuracy", settings.step_accuracy, 2);
  use("energy_error", settings.energy_error, 3);
  use("time", checkpoint.time, 3);
  use("is_synchronised", checkpoint.is_synchronised, 3);
  use("was_stopped", checkpoint.was_stopped, 3);
  use("has_self_gravity", settings.has_self_gravity, 3);
  use("state_prefix", checkpoint.state_prefix, 3);
  use("first_time", settings.start_time, 3);
  use("start_step", plan.start_step, 3);
  use("first_snapshot", plan.snapshots.first, 3);
  use("has_first_snapshot", plan.snapshots.has_start, 3);
  use("first_log_step", plan.log.first, 3);
  use("has_first_log_row", plan.log.has_start, 3);
  use("earlier_events", plan.earlier_events, 3);
  use("last_id", checkpoint.last_id, 3);
}

constexpr std::pair<const char*, std::string Recording::*> paths[] = {
    {"output", &Recording::output},
    {"snapshots", &Recording::snapshots},
    {"log", &Recording::log},
    {"events", &Recording::events_file}};

// A path's description may be longer than an attribute can be.
constexpr std::size_t piece_length = 32000;
std::string piece_name(const std::string& name, std::size_t piece) {
  return name + "_part_" + std::to_string(piece);
}

class Writer {
 public:
  template <class T>
  void put(const std::string& name, const T& value) {
    if constexpr (std::is_integral_v<T>) {
      values[name] = static_cast<std::int64_t>(value);
    } else {
      values[name] = value;
    }
  }
  template <class T>
  void put(const std::string& name, const std::optional<T>& value) {
    if (value) put(name, *value);
  }
  void put(const std::string& prefix, Totals totals) {
    for (const auto& [name, value] : named_values(totals)) put(prefix + name, *value);
  }
  template <class T>
  void put(const std::string& prefix, const std::vector<std::shared_ptr<const T>>& list) {
    for (std::size_t k = 0; k < list.size(); ++k) {
      const std::string description = list[k]->description();
      const std::string name = prefix + std::to_string(k);
      put(name, description.empty() ? users_own : description.substr(0, piece_length));
      for (std::size_t piece = 1; piece * piece_length < description.size(); ++piece)
        put(piece_name(name, piece), description.substr(piece * piece_length, piece_length));
    }
  }

  Attributes values;
};

class Reader {
 public:
  explicit Reader(const Attributes& values) : values_(values) {}

  bool has(const std::string& name) const { return values_.count(name) > 0; }

  template <class T>
  T get(const std::string& name) const {
    using Stored = std::conditional_t<std::is_integral_v<T>, std::int64_t, T>;
    const Stored* const value = has(name) ? std::get_if<Stored>(&values_.at(name)) : nullptr;
    if (value == nullptr) throw Error("Run has no valid " + name);
    if constexpr (std::is_unsigned_v<T>) {
      if (*value < 0) throw Error(name + " is " + std::to_string(*value));
    }
    return static_cast<T>(*value);
  }

  template <class T>
  void read(const std::string& name, T& field, bool is_required) const {
    if (is_required || has(name)) field = get<T>(name);
  }
  template <class T>
  void read(const std::string& name, std::optional<T>& field, bool /*is_required*/) const {
    if (has(name)) field = get<T>(name);
  }

  std::optional<Totals> totals(const std::string& prefix) const {
    if (!has(prefix + "kinetic")) return std::nullopt;
    Totals totals;
    // The last four came with version 3. Without them, a drift goes by the whole energy.
    const auto values = named_values(totals);
    for (std::size_t k = 0; k < values.size(); ++k)
      read(prefix + values[k].first, *values[k].second, k + 4 < values.size());
    return totals;
  }

  template <class Parse>
  auto list(const std::string& prefix, const Parse& parse) const {
    std::vector<decltype(parse(prefix, std::nullopt))> list;
    while (has(prefix + std::to_string(list.size()))) {
      const std::string name = prefix + std::to_string(list.size());
      auto text = get<std::string>(name);
      for (std::size_t piece = 1; has(piece_name(name, piece)); ++piece)
        text += get<std::string>(piece_name(name, piece));
      list.push_back(text == users_own ? nullptr : parse(text, std::nullopt));
    }
    return list;
  }

 private:
  const Attributes& values_;
};

// Before version 3 a simulation had only one run, and one that counted its steps stored no time.
void migrate(Checkpoint& checkpoint, const Reader& run) {
  RunSettings& settings = checkpoint.settings;
  settings.start_time = checkpoint.plan.start_time;
  if (checkpoint.step == 0) checkpoint.start_totals.reset();
  if (settings.until) {
    checkpoint.time = run.get<double>("time");
    if (settings.dt == 0.0) settings.dt.reset();
    return;
  }
  const auto steps = static_cast<double>(checkpoint.step), dt = run.get<double>("dt");
  checkpoint.time = settings.start_time + steps * dt;
  checkpoint.integrator_state = {{"origin", settings.start_time},
                                 {"whole_steps", std::copysign(steps, dt)}};
}

}  // namespace

Attributes attributes_of(const Checkpoint& checkpoint) {
  const RunSettings& settings = checkpoint.settings;
  Writer run;
  run.put("format_version", format_version);
  for_each_field(checkpoint,
                 [&](const char* name, const auto& field, int) { run.put(name, field); });
  for (const auto& [name, path] : paths)
    run.put(name, stored_path(settings.*path, checkpoint.path));
  run.put("integrator", std::string(name_of(settings.integrator)));
  run.put("method", std::string(name_of(settings.solver.method)));
  run.put("output_format", std::string(name_of(settings.format)));
  if (checkpoint.input_format)
    run.put("input_format", std::string(name_of(*checkpoint.input_format)));
  run.put("external_", settings.external);
  run.put("force_", settings.forces);
  run.put("event_", settings.events);
  run.put("start_", checkpoint.start_totals);
  run.put("ledger_", checkpoint.ledger);
  run.put("log_start_", checkpoint.plan.log_start);
  if (checkpoint.plan.log_start) run.put("log_ledger_", checkpoint.plan.log_ledger);
  for (const auto& [name, value] : checkpoint.integrator_state)
    run.put(number_prefix + name, value);
  for (const auto& [halvings, boundaries] : checkpoint.boundaries) {
    run.put(boundaries_name(halvings), boundaries_as_text(boundaries));
  }
  return run.values;
}

Checkpoint checkpoint_from(const Attributes& attributes, const std::string& path) {
  constexpr std::size_t max_halvings = 32;  // of the number of particles
  const Reader run(attributes);
  const auto version = run.get<std::int64_t>("format_version");
  if (version > format_version) {
    throw Error("Run has format version " + std::to_string(version) +
                ", which needs a later release; this one reads up to " +
                std::to_string(format_version));
  }
  Checkpoint checkpoint;
  RunSettings& settings = checkpoint.settings;
  checkpoint.path = settings.checkpoint = path;
  checkpoint.state_prefix = usual_state_prefix;
  for_each_field(checkpoint, [&](const char* name, auto& field, int since) {
    run.read(name, field, since <= std::max<std::int64_t>(version, 1));
  });
  if (checkpoint.plan.record_every == 0) throw Error("record_every is 0");
  if (checkpoint.plan.start_step > checkpoint.step) throw Error("start_step is beyond step");
  for (const auto& [name, member] : paths) {
    run.read(name, settings.*member, version >= 3 || member != &Recording::events_file);
    settings.*member = restored_path(settings.*member, path);
  }
  settings.integrator = parse_integrator(run.get<std::string>("integrator"));
  settings.solver.method = parse_method(run.get<std::string>("method"));
  settings.format = parse_format(run.get<std::string>("output_format"));
  if (run.has("input_format"))
    checkpoint.input_format = parse_format(run.get<std::string>("input_format"));
  settings.external = run.list("external_", parse_external_field);
  settings.forces = run.list("force_", parse_force);
  settings.events = run.list("event_", parse_event);
  checkpoint.start_totals = run.totals("start_");
  if (checkpoint.step > 0 && !checkpoint.start_totals)
    throw Error("Run has no valid start_kinetic");
  checkpoint.ledger = run.totals("ledger_").value_or(Totals{});
  checkpoint.plan.log_start = run.totals("log_start_");
  checkpoint.plan.log_ledger = run.totals("log_ledger_").value_or(Totals{});
  for (const auto& [name, value] : attributes) {
    if (!starts_with(name, number_prefix)) continue;
    checkpoint.integrator_state[name.substr(number_prefix.size())] = run.get<double>(name);
  }
  for (std::size_t halvings = 0; halvings <= max_halvings; ++halvings) {
    const std::string name = boundaries_name(halvings);
    if (run.has(name))
      checkpoint.boundaries[halvings] = boundaries_from_text(run.get<std::string>(name));
  }
  if (version < 3) migrate(checkpoint, run);
  return checkpoint;
}

}  // namespace galsim
