// Fields and forces that are written in Python. Each gets copies of the values, which it may keep.
#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

// The arrays one after another, as one.
nb::object stacked(const std::array<const double*, 3>& axes, const Points& points) {
  std::vector<double> values;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(points.dim); ++axis) {
    values.insert(values.end(), axes[axis], axes[axis] + points.count);
  }
  return to_numpy(std::move(values));
}

// The result has a row for each axis, and after them one of potentials if the field wants those.
void add_result(nb::handle result, const Field& field, const Points& points) {
  std::vector<double*> sums(field.acceleration.data(), field.acceleration.data() + points.dim);
  if (field.potential != nullptr) sums.push_back(field.potential);
  const std::vector<double> values = to_vector<double>(result);
  if (values.size() != sums.size() * points.count)
    throw Error("a callback's result has the wrong size");
  for (std::size_t row = 0; row < sums.size(); ++row) {
    for (std::size_t i = 0; i < points.count; ++i) sums[row][i] += values[row * points.count + i];
  }
}

class PythonField final : public ExternalField {
 public:
  explicit PythonField(nb::object function) : function_(std::move(function)) {}

  void add_to(const Field& field, const Points& points, double time, double /*G*/) const override {
    if (points.count == 0) return;
    with_gil([&] {
      const nb::tuple arguments = nb::make_tuple(stacked(points.position, points), points.dim, time,
                                                 field.potential != nullptr);
      add_result(call(function_, arguments), field, points);
    });
  }

 private:
  nb::object function_;
};

class PythonForce final : public ForceTerm {
 public:
  explicit PythonForce(nb::object function) : function_(std::move(function)) {}

  void add_accelerations(const MovingBodies& bodies, double time, double /*G*/,
                         const Field& field) const override {
    with_gil([&] {
      const nb::tuple arguments =
          nb::make_tuple(stacked(bodies.position, bodies), stacked(bodies.velocity, bodies),
                         to_numpy(std::vector(bodies.mass, bodies.mass + bodies.count)),
                         to_numpy(std::vector(bodies.id, bodies.id + bodies.count)), time);
      add_result(call(function_, arguments), field, bodies);
    });
  }

 private:
  nb::object function_;
};

}  // namespace

std::shared_ptr<const ExternalField> field_from(nb::handle field) {
  if (nb::isinstance<nb::str>(field)) return parse_external_field(nb::cast<std::string>(field));
  const auto own = std::make_shared<PythonField>(nb::borrow(field));
  const auto wrappers = nb::cast<std::string>(field.attr("wrappers"));
  return wrappers.empty() ? own : wrap_field(own, wrappers);
}

std::shared_ptr<const ForceTerm> force_from(nb::handle force) {
  if (nb::isinstance<nb::str>(force)) return parse_force(nb::cast<std::string>(force));
  return std::make_shared<PythonForce>(nb::borrow(force));
}

}  // namespace galsim::python
