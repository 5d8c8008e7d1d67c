// Simulations and their runs.
#include <nanobind/stl/array.h>
#include <nanobind/stl/variant.h>

#include <algorithm>

#include "binding.h"
#include "gil.h"
#include "run.h"

namespace galsim::python {
namespace {

std::string path_in(const nb::dict& files, const char* key) {
  return path_from(nb::cast<nb::bytes>(files[key]));
}

nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

// The place is filled without the GIL. Python's callbacks outlive that in the caller's settings, so
// they are never let go without it.
template <class... Arguments>
void construct(Simulation* place, Arguments&&... arguments) {
  without_gil([&] { new (place) Simulation(std::forward<Arguments>(arguments)...); });
  place->undo_failed_steps();
}

void make_simulation(Simulation* place, const nb::dict& columns, const nb::dict& description,
                     const SolverOptions& solver, const nb::dict& given) {
  RunSettings settings;
  settings.solver = solver;
  settings.as_is = true;  // the package has looked at the objections, and names its own keywords
  settings.integrator = parse_integrator(nb::cast<std::string>(given["integrator"]));
  settings.dt = nb::cast<std::optional<double>>(given["dt"]);
  settings.step_accuracy = nb::cast<std::optional<double>>(given["step_accuracy"]);
  settings.energy_error = nb::cast<std::optional<double>>(given["energy_error"]);
  if (nb::cast<bool>(given["lacks_softening"])) settings.patience_without_softening = 10;
  for (const nb::handle field : given["external"]) settings.external.push_back(field_from(field));
  for (const nb::handle force : given["forces"]) settings.forces.push_back(force_from(force));
  Particles particles = particles_from(columns);
  const Contents contents = contents_from(description, particles);
  for (const nb::handle event : given["events"])
    settings.events.push_back(
        parse_event(nb::cast<std::string>(event), any_units_from(given["units_of_texts"])));
  construct(place, *reader_of(std::move(particles), contents, "the particles"), settings);
}

// A checkpoint has null in place of what was written in Python. It keeps all else, so any
// description that is given again must be one of its own.
template <class Pointers, class Convert>
void fill_gaps(Pointers& pointers, const nb::list& given, const char* keyword, const char* noun,
               const Convert& convert) {
  std::vector<nb::handle> own;
  for (const nb::handle one : given) {
    if (!nb::isinstance<nb::str>(one)) {
      own.push_back(one);
      continue;
    }
    const auto text = nb::cast<std::string>(one);
    const auto is_same = [&](const auto& kept) { return kept && kept->description() == text; };
    if (std::any_of(pointers.begin(), pointers.end(), is_same)) continue;
    throw Error(std::string("the checkpoint's run does not have the ") + noun + " " +
                text.substr(0, 200) + "; to change its " + keyword +
                ", start a new Simulation from its particles");
  }
  const auto missing =
      static_cast<std::size_t>(std::count(pointers.begin(), pointers.end(), nullptr));
  if (own.size() != missing) {
    throw Error("the checkpoint needs " + std::to_string(missing) + " " + noun +
                "(s) written in Python, but " + keyword + " has " + std::to_string(own.size()));
  }
  for (const nb::handle one : own)
    *std::find(pointers.begin(), pointers.end(), nullptr) = convert(one);
}

void fill_gaps(RunSettings& settings, const nb::list& fields, const nb::list& forces) {
  fill_gaps(settings.external, fields, "external", "field", field_from);
  fill_gaps(settings.forces, forces, "forces", "force", force_from);
}

void resume_simulation(Simulation* place, const nb::bytes& name, std::size_t threads,
                       const nb::list& fields, const nb::list& forces) {
  const std::string path = path_from(name);
  Checkpoint checkpoint;
  without_gil([&] { checkpoint = read_checkpoint(path); });
  checkpoint.settings.solver.threads = threads;
  fill_gaps(checkpoint.settings, fields, forces);
  construct(place, checkpoint);
}

nb::list events_of(const Simulation& simulation) {
  nb::list events;
  for (const EventRecord& event : simulation.events()) {
    events.append(nb::make_tuple(event.time, event.kind, event.id, encoded(event.name), event.mass,
                                 event.position, event.velocity, event.other_id,
                                 encoded(event.other_name)));
  }
  return events;
}

// A copy is a simulation of its own, so it does not write into the original's files.
nb::tuple to_pickle(Simulation& simulation) {
  SimulationState state = simulation.save();
  Recording& recording = state.checkpoint.settings;
  recording = {recording.until, recording.steps, recording.interval, recording.every};
  nb::dict columns;
  for (auto& [name, values] : state.integrator_columns)
    columns[to_text(name)] = to_numpy(std::move(values));
  return nb::make_tuple(to_columns(std::move(state.particles)), to_description(state.contents),
                        attributes_of(state.checkpoint), columns, events_of(simulation));
}

void from_pickle(Simulation* place, const nb::tuple& values, const nb::list& fields,
                 const nb::list& forces) {
  SimulationState state;
  state.particles = particles_from(nb::cast<nb::dict>(values[0]));
  state.contents = contents_from(nb::cast<nb::dict>(values[1]), state.particles);
  state.checkpoint = checkpoint_from(nb::cast<Attributes>(values[2]), "");
  state.checkpoint.settings.solver.physics = state.contents.physics.value_or(Physics{});
  fill_gaps(state.checkpoint.settings, fields, forces);
  for (const auto [name, column] : nb::cast<nb::dict>(values[3])) {
    state.integrator_columns[nb::cast<std::string>(name)] = to_vector<double>(column);
  }
  using Vector = std::array<double, 3>;
  for (const nb::handle event : values[4]) {
    state.events.push_back({nb::cast<double>(event[0]), nb::cast<std::string>(event[1]),
                            nb::cast<std::int64_t>(event[2]), decoded(event[3]),
                            nb::cast<double>(event[4]), nb::cast<Vector>(event[5]),
                            nb::cast<Vector>(event[6]),
                            nb::cast<std::optional<std::int64_t>>(event[7]), decoded(event[8])});
  }
  const Stepping callbacks = state.checkpoint.settings;
  construct(place, std::move(state));
}

nb::dict recording_of(const Simulation& simulation) {
  const Checkpoint& status = simulation.status();
  const RunSettings& run = status.settings;
  nb::dict files;
  const double counted =
      status.plan.start_time + static_cast<double>(run.steps) * run.dt.value_or(0);
  files["start"] = status.plan.start_time;
  files["until"] =
      run.until || run.steps > 0 ? std::optional(run.until.value_or(counted)) : std::nullopt;
  files["interval"] = run.interval;
  files["snapshots"] = to_bytes(run.snapshots);
  files["log"] = to_bytes(run.log);
  files["events"] = to_bytes(run.events_file);
  files["checkpoint"] = to_bytes(run.checkpoint);
  return files;
}

// `watcher` has the methods warn(message) and reached(time), and the `seconds` between calls of
// that. Its `should_stop` is None or a function.
void make_recorder(Recorder* place, Simulation& simulation, const nb::dict& files, bool resumes,
                   nb::handle watcher) {
  const auto until = nb::cast<std::optional<double>>(files["until"]);
  Recording recording = resumes ? Recording(simulation.status().settings) : Recording{until};
  recording.interval = nb::cast<std::optional<double>>(files["interval"]);
  recording.snapshots = path_in(files, "snapshots");
  recording.log = path_in(files, "log");
  recording.events_file = path_in(files, "events");
  recording.checkpoint = path_in(files, "checkpoint");
  recording.overwrite = nb::cast<bool>(files["overwrite"]);

  RunHooks hooks;
  hooks.warn = [watcher](const std::string& warning) {
    with_gil([&] { call(watcher.attr("warn"), nb::make_tuple(to_text(warning))); });
  };
  hooks.reached = [watcher, period = Period(nb::cast<double>(watcher.attr("seconds")))](
                      const Particles& /*mine*/, std::uint64_t /*step*/, double time) mutable {
    if (period.has_passed()) with_gil([&] { call(watcher.attr("reached"), nb::make_tuple(time)); });
  };
  hooks.sees_every_step = !watcher.attr("should_stop").is_none();
  if (hooks.sees_every_step) {
    hooks.should_stop = [watcher, &simulation, first = simulation.step()] {
      bool stops = false;
      if (simulation.step() == first || !simulation.is_synchronised()) return stops;
      with_gil([&] { stops = nb::cast<bool>(call(watcher.attr("should_stop"), nb::tuple())); });
      return stops;
    };
  }
  const auto resuming = resumes ? std::optional(Resuming{until}) : std::nullopt;
  without_gil([&] { new (place) Recorder(simulation, recording, hooks, resuming); });
}

// A method that is called without the GIL.
template <class Result, class Class, class... Arguments>
auto released(Result (Class::*method)(Arguments...)) {
  return [method](Class& self, Arguments... arguments) {
    if constexpr (std::is_void_v<Result>) {
      without_gil([&] { (self.*method)(arguments...); });
    } else {
      std::decay_t<Result> result{};
      without_gil([&] { result = (self.*method)(arguments...); });
      return result;
    }
  };
}

}  // namespace

void bind_simulation(nb::module_& module) {
  nb::class_<Simulation>(module, "Simulation")
      .def("__init__", make_simulation)
      .def("__init__", resume_simulation)
      .def("__init__", from_pickle)
      .def("to_pickle", to_pickle)
      .def("recording", recording_of)
      .def("events", events_of)
      .def("accuracy", &Simulation::accuracy)
      .def("warnings", released(&Simulation::warnings))
      .def("remove", released(&Simulation::remove))
      .def("add",
           [](Simulation& self, const nb::dict& columns) {
             return to_numpy(released(&Simulation::add)(self, particles_from(columns)));
           })
      .def("save",
           [](Simulation& self, const nb::bytes& path) {
             released (&Simulation::write_checkpoint)(self, path_from(path));
           })
      .def("totals",
           [](Simulation& self) {
             const Totals sums = released(&Simulation::totals)(self);
             return nb::make_tuple(sums.kinetic, sums.potential, sums.momentum,
                                   sums.angular_momentum);
           })
      .def("drift",
           [](Simulation& self) {
             const Drift drift = released(&Simulation::drift)(self);
             return nb::make_tuple(drift.energy, drift.momentum, drift.angular_momentum);
           })
      .def("columns", [](Simulation& self) { return to_columns(self.particles()); })
      .def("description", [](const Simulation& self) { return to_description(self.contents()); })
      .def("status", [](const Simulation& self) {
        return nb::make_tuple(self.time(), self.step(), self.is_synchronised(),
                              name_of(self.integrator()));
      });
  nb::class_<Recorder>(module, "Recorder")
      .def("__init__", make_recorder, nb::keep_alive<1, 2>(), nb::keep_alive<1, 5>())
      .def("next_record", released(&Recorder::next_record))
      .def("stop", released(&Recorder::stop));
  module.def("event_names", [] {
    std::vector<std::string> names;
    for (const EventKind& kind : event_kinds()) names.emplace_back(kind.name);
    return names;
  });
}

}  // namespace galsim::python
