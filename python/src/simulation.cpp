// Simulations, their saved states and checkpoints, and fields written in Python.
#include "simulation.h"

#include <algorithm>

#include "analysis/measure_totals.h"
#include "binding.h"
#include "formats/snapshots/gadget.h"
#include "gil.h"
#include "integrators/table.h"
#include "runs/checkpoint.h"
#include "runs/timetable.h"
#include "simd/isa.h"

namespace galsim::python {
namespace {

using Numbers = std::map<std::string, double>;

// Calls function(axes, time, wants_potentials), which returns the accelerations with a row for each
// axis, and after them the potentials if they are wanted. It gets a copy, which it may keep.
class PythonField final : public ExternalField {
 public:
  explicit PythonField(nb::object function) : function_(std::move(function)) {}

  void add_to(const Field& field, const Points& points, double time, double /*G*/) const override {
    if (points.count == 0) return;
    const auto dim = static_cast<std::size_t>(points.dim);
    std::vector<double*> sums(field.acceleration.data(), field.acceleration.data() + dim);
    if (field.potential != nullptr) sums.push_back(field.potential);
    std::vector<double> axes, values;
    for (std::size_t axis = 0; axis < dim; ++axis) {
      axes.insert(axes.end(), points.position[axis], points.position[axis] + points.count);
    }
    with_gil([&] {
      const nb::tuple arguments =
          nb::make_tuple(to_numpy(std::move(axes)), time, field.potential != nullptr);
      PyObject* result = nullptr;  // Python code lets go of the GIL now and then
      or_sleep_for_ever([&] { result = PyObject_CallObject(function_.ptr(), arguments.ptr()); });
      if (result == nullptr) throw nb::python_error();
      values = to_vector<double>(nb::steal(result));
    });
    if (values.size() != sums.size() * points.count) throw Error("a field has the wrong size");
    for (std::size_t row = 0; row < sums.size(); ++row) {
      for (std::size_t i = 0; i < points.count; ++i) sums[row][i] += values[row * points.count + i];
    }
  }

 private:
  nb::object function_;
};

void make_stepping(Stepping* place, std::optional<double> dt, std::optional<double> accuracy,
                   bool has_self_gravity, const nb::list& fields) {
  ExternalFields external;
  for (const nb::handle field : fields) {
    external.push_back(nb::isinstance<nb::str>(field)
                           ? parse_external_field(nb::cast<std::string>(field))
                           : std::make_shared<PythonField>(nb::borrow(field)));
  }
  new (place)
      Stepping{Integrator::automatic, dt, accuracy, std::move(external), 0, has_self_gravity};
}

void make_state(SimulationState* place, const nb::dict& particles, const std::string& integrator,
                double time, std::uint64_t step, bool is_synchronised, Numbers numbers,
                const nb::dict& columns) {
  SimulationState state{particles_from(particles), parse_integrator(integrator), time, step,
                        is_synchronised,           std::move(numbers),           {}};
  for (const auto [name, values] : columns) {
    state.columns[nb::cast<std::string>(name)] = to_vector<double>(values);
  }
  new (place) SimulationState(std::move(state));
}

// The arguments of make_state().
nb::tuple values_of(const SimulationState& state) {
  nb::dict columns;
  for (const auto& [name, values] : state.columns) columns[to_text(name)] = to_numpy(values);
  return nb::make_tuple(to_columns(state.particles), name_of(state.integrator), state.time,
                        state.step, state.is_synchronised, state.numbers, columns);
}

// The Stepping is bound to outlive it, so Python's fields are never let go without the GIL.
void make_simulation(Simulation* place, const SimulationState& state, const SolverOptions& options,
                     const Stepping& stepping) {
  without_gil([&] { new (place) Simulation(state, options, stepping); });
}

// Returns whether it arrived within about these seconds.
bool run_for(Simulation& simulation, double until, double seconds) {
  const Stopwatch watch;
  bool has_arrived = false;
  without_gil([&] {
    has_arrived = simulation.run_until(until, [&] { return watch.seconds() < seconds; });
  });
  return has_arrived;
}

Numbers numbers_of(Totals totals) {
  Numbers numbers;
  for (const auto& [name, value] : named_values(totals)) numbers[name] = *value;
  return numbers;
}

Numbers measure(Simulation& simulation) {
  Totals totals;
  without_gil([&] { totals = simulation.totals(); });
  return numbers_of(totals);
}

SimulationState save(Simulation& simulation) {
  SimulationState state;
  without_gil([&] { state = simulation.save(); });
  return state;
}

// The file is that of `gal run`, so that `gal resume` can finish the run.
void write_checkpoint(const nb::bytes& path, SimulationState state, const SolverOptions& options,
                      const Stepping& stepping, const nb::dict& description, const nb::dict& run) {
  Checkpoint checkpoint;
  checkpoint.path = path_from(path);
  checkpoint.step = state.step;
  checkpoint.time = state.time;
  checkpoint.is_synchronised = state.is_synchronised;
  checkpoint.integrator_state = std::move(state.numbers);
  checkpoint.instruction_set = isa_name(chosen_isa());
  checkpoint.start_time = nb::cast<double>(run["start_time"]);
  const auto start_totals = nb::cast<Numbers>(run["start_totals"]);
  for (const auto& [name, value] : named_values(checkpoint.start_totals.emplace())) {
    if (start_totals.count(name) > 0) *value = start_totals.at(name);
  }

  RunSettings& settings = checkpoint.settings;
  settings.solver = options;
  settings.integrator = state.integrator;
  settings.dt = stepping.dt.value_or(0);
  settings.step_accuracy = stepping.accuracy;
  settings.external = stepping.external;
  settings.has_self_gravity = stepping.has_self_gravity;
  settings.until = nb::cast<double>(run["until"]);
  settings.interval = nb::cast<std::optional<double>>(run["interval"]);
  settings.output = path_from(nb::cast<nb::bytes>(run["output"]));

  Contents contents = contents_from(description, state.particles);
  contents.time = state.time;
  contents.physics = options.physics;
  checkpoint.state_prefix = free_state_prefix(contents);
  add_state_columns(checkpoint.state_prefix, std::move(state.columns), state.particles, contents);
  without_gil([&] { write_all(*create_checkpoint(checkpoint, contents), state.particles); });
}

nb::dict settings_of(const Checkpoint& checkpoint) {
  const RunSettings& settings = checkpoint.settings;
  const Stepping stepping = stepping_of(checkpoint);
  nb::dict run;
  run["method"] = name_of(settings.solver.method);
  run["accuracy"] = settings.solver.accuracy;
  run["theta"] = settings.solver.theta;
  run["order"] = settings.solver.order;
  run["dt"] = stepping.dt;
  run["step_accuracy"] = stepping.accuracy;
  std::vector<std::string> external;
  for (const auto& field : settings.external) external.push_back(field ? field->description() : "");
  run["external"] = external;
  run["has_self_gravity"] = settings.has_self_gravity;
  run["until"] = settings.until.value_or(checkpoint.start_time +
                                         static_cast<double>(settings.steps) * settings.dt);
  run["interval"] = checkpoint.record_interval ? checkpoint.record_interval : settings.interval;
  run["start_time"] = checkpoint.start_time;
  run["start_totals"] = checkpoint.start_totals ? numbers_of(*checkpoint.start_totals) : Numbers{};
  run["instruction_set"] = to_text(checkpoint.instruction_set);
  return run;
}

nb::tuple open_checkpoint(const nb::bytes& name) {
  const std::string path = path_from(name);
  Checkpoint checkpoint;
  Contents contents;
  SimulationState state;
  without_gil([&] {
    checkpoint = read_checkpoint(path);
    const std::unique_ptr<ParticleReader> reader = open_with_state(path);
    contents = without_state_columns(checkpoint.state_prefix, reader->contents());
    state.particles = read_all(*reader);
  });
  state.integrator = stepping_of(checkpoint).integrator;
  state.time = checkpoint.time;
  state.step = checkpoint.step;
  state.is_synchronised = checkpoint.is_synchronised;
  state.numbers = checkpoint.integrator_state;
  state.columns = take_state_columns(checkpoint.state_prefix, state.particles);
  return nb::make_tuple(std::move(state), to_description(contents), settings_of(checkpoint));
}

}  // namespace

void bind_simulation(nb::module_& module) {
  nb::class_<Stepping>(module, "Stepping")
      .def("__init__", make_stepping, nb::arg("dt").none(), nb::arg("accuracy").none(),
           nb::arg("has_self_gravity"), nb::arg("fields"));
  nb::class_<SimulationState>(module, "State").def("__init__", make_state).def("values", values_of);
  nb::class_<Simulation>(module, "Simulation")
      .def("__init__", make_simulation, nb::keep_alive<1, 4>())
      .def("run_for", run_for)
      .def("totals", measure)
      .def("save", save)
      .def("columns", [](Simulation& self) { return to_columns(self.particles()); })
      .def("doubt", &Simulation::doubt)
      .def("status", [](const Simulation& self) {
        return nb::make_tuple(self.time(), self.step(), self.is_synchronised(),
                              name_of(self.integrator()));
      });
  module.def("check_field", [](const std::string& text) { parse_external_field(text); });
  module.def("write_checkpoint", write_checkpoint);
  module.def("read_checkpoint", open_checkpoint);
}

}  // namespace galsim::python
