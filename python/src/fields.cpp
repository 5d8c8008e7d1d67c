// External fields and forces by their descriptions, and numbers that bear a unit.
#include "binding.h"
#include "gil.h"
#include "quantities.h"

namespace galsim::python {
namespace {

double quantity_from(const std::string& name, const std::string& text, const std::string& kind,
                     nb::handle units) {
  static const std::map<std::string, Quantity> kinds{
      {"length", Quantity::length},       {"mass", Quantity::mass},
      {"velocity", Quantity::velocity},   {"time", Quantity::time},
      {"frequency", Quantity::frequency}, {"angle", Quantity::angle}};
  return parse_quantity(name, text, kinds.at(kind), units_from(units));
}

// The accelerations axis by axis, or the potentials. A callback gives only one of the two.
nb::object field_values(const nb::list& given, const Array<const double>& axes, double time,
                        double G, bool wants_potentials) {
  ExternalFields fields;
  for (const nb::handle field : given) fields.push_back(field_from(field));
  Points points{static_cast<int>(axes.shape(0)), axes.shape(1)};
  std::vector<double> accelerations(axes.size()), potentials(wants_potentials ? points.count : 0);
  Field values{{}, wants_potentials ? potentials.data() : nullptr};
  for (std::size_t axis = 0; axis < axes.shape(0); ++axis) {
    points.position[axis] = axes.data() + axis * points.count;
    values.acceleration[axis] = accelerations.data() + axis * points.count;
  }
  fields = with_orbits_set(std::move(fields), G);
  without_gil([&] {
    require_known_between(fields, time, time);
    for (const auto& field : fields) field->add_to(values, points, time, G);
  });
  return to_numpy(std::move(wants_potentials ? potentials : accelerations));
}

}  // namespace

void bind_fields(nb::module_& module) {
  module.def("parse_quantity", quantity_from);
  module.def(
      "plain_field",
      [](const std::string& text, nb::handle units) {
        return parse_external_field(text, any_units_from(units))->description();
      },
      nb::arg(), nb::arg().none());
  module.def(
      "plain_force",
      [](const std::string& text, nb::handle units) {
        return parse_force(text, any_units_from(units))->description();
      },
      nb::arg(), nb::arg().none());
  module.def("field_values", field_values);
}

}  // namespace galsim::python
