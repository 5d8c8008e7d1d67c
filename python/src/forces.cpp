// The solver, on arrays with a row for each axis.
#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

using Values = Array<const double>;
using Results = Array<double>;

template <class AnyArray>
auto data_of(const std::optional<AnyArray>& array, std::size_t size) {
  if (array && array->size() != size) throw Error("an array has the wrong size");
  return array ? array->data() : nullptr;
}

Points points_of(const Values& axes, const std::optional<Values>& softenings) {
  if (axes.ndim() != 2) throw Error("positions need a row for each axis");
  Points points{static_cast<int>(axes.shape(0)), axes.shape(1)};
  require_valid_size(points.dim, points.count);
  for (std::size_t axis = 0; axis < axes.shape(0); ++axis) {
    points.position[axis] = axes.data() + axis * points.count;
  }
  points.softening = data_of(softenings, points.count);
  return points;
}

// Keeps the sources' arrays alive for as long as the solver reads them.
class Sources {
 public:
  Sources(const SolverOptions& options, Values axes, Values masses,
          std::optional<Values> softenings)
      : options_(options),
        axes_(std::move(axes)),
        masses_(std::move(masses)),
        softenings_(std::move(softenings)),
        bodies_{points_of(axes_, softenings_), data_of(masses_, axes_.shape(1))} {}

  void build() {
    use([&](Solver& solver) { solver.set_sources(bodies_); });
  }

  void evaluate(const std::optional<Values>& at, const std::optional<Values>& softenings,
                const Results& accelerations, const std::optional<Results>& potentials,
                const std::optional<Results>& tides) {
    const Points points = at ? points_of(*at, softenings) : Points(bodies_);
    const auto dim = static_cast<std::size_t>(points.dim);
    double* axes = data_of(std::optional(accelerations), dim * points.count);
    Field field{{}, data_of(potentials, points.count), data_of(tides, dim * dim * points.count)};
    for (std::size_t axis = 0; axis < dim; ++axis) {
      field.acceleration[axis] = axes + axis * points.count;
    }
    const bool has_tree = solver_.has_value();
    use([&](Solver& solver) {
      if (!at) return has_tree ? solver.field_at_sources(field) : solver.forces(bodies_, field);
      if (!has_tree) solver.set_sources(bodies_);
      solver.field_at(points, field);
    });
  }

 private:
  // A solver that fails, or is interrupted, is not trusted again.
  template <class Action>
  void use(const Action& action) {
    std::optional<Solver> solver = std::exchange(solver_, std::nullopt);
    without_gil([&] { action(solver ? *solver : solver.emplace(options_)); });
    solver_ = std::move(solver);
  }

  SolverOptions options_;
  Values axes_;
  std::optional<Values> masses_, softenings_;
  Bodies bodies_;
  std::optional<Solver> solver_;
};

// From a row for each axis to a row for each particle, or back. NumPy takes a pass for each axis.
template <std::size_t D>
void transpose_with(const double* from, double* to, std::size_t count, bool to_axes) {
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t axis = 0; axis < D; ++axis) {
      if (to_axes) to[axis * count + i] = from[i * D + axis];
      if (!to_axes) to[i * D + axis] = from[axis * count + i];
    }
  }
}

void transpose(const Values& from, const Results& to) {
  if (from.ndim() != 2 || from.size() != to.size()) throw Error("an array has the wrong size");
  const bool to_axes = from.shape(1) == 2 || from.shape(1) == 3;
  const std::size_t dim = from.shape(to_axes ? 1 : 0), count = from.shape(to_axes ? 0 : 1);
  if (dim != 2 && dim != 3) throw Error("an array has the wrong shape");
  without_gil([&] {
    (dim == 2 ? transpose_with<2> : transpose_with<3>)(from.data(), to.data(), count, to_axes);
  });
}

void make_options(SolverOptions* place, const std::string& law, double softening, double G,
                  const std::string& method, std::optional<double> accuracy,
                  std::optional<double> theta, std::optional<int> order, std::size_t threads) {
  const SolverOptions options{
      {parse_law(law), softening, G}, parse_method(method), accuracy, theta, order, threads};
  require_valid(options);
  new (place) SolverOptions(options);
}

}  // namespace

void bind_forces(nb::module_& module) {
  const auto optional = [](const char* name) { return nb::arg(name).noconvert().none(); };
  nb::class_<SolverOptions>(module, "Options")
      .def("__init__", make_options, nb::arg("law"), nb::arg("softening"), nb::arg("G"),
           nb::arg("method"), nb::arg("accuracy").none(), nb::arg("theta").none(),
           nb::arg("order").none(), nb::arg("threads"));
  nb::class_<Sources>(module, "Sources")
      .def(nb::init<const SolverOptions&, Values, Values, std::optional<Values>>(),
           nb::arg("options"), nb::arg("axes"), nb::arg("masses"), optional("softenings"))
      .def("build", &Sources::build)
      .def("evaluate", &Sources::evaluate, optional("at"), optional("softenings"),
           nb::arg("accelerations").noconvert(), optional("potentials"), optional("tides"));
  module.def("transpose", transpose, nb::arg("source"), nb::arg("target").noconvert());
}

}  // namespace galsim::python
