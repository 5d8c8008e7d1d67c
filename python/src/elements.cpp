// Orbital elements.
#include "elements.h"

#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

// `values` has a row for each body: a or q, e, inc, Omega, omega, and M or f.
nb::dict place_on_orbits(nb::handle masses, const Array<const double>& values, bool gives_q,
                         bool gives_f, double G, nb::handle primaries, bool is_jacobi) {
  std::vector<Elements> elements(values.size() / 6);
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const double* row = values.data() + 6 * i;
    elements[i] = {row[0], row[1], row[2], row[3], row[4], row[5]};
    if (gives_q) elements[i].q = row[0];
    if (gives_f) elements[i].f = row[5];
  }
  return to_columns(from_elements(to_vector<double>(masses), elements, G,
                                  {to_vector<std::size_t>(primaries), is_jacobi}));
}

nb::object parameters_of_orbits(nb::handle masses, double G, nb::handle primaries, bool is_jacobi) {
  return to_numpy(gravitational_parameters(to_vector<double>(masses), G,
                                           {to_vector<std::size_t>(primaries), is_jacobi}));
}

// For each body, the ten members of its OsculatingOrbit in their order.
nb::object find_orbits(const nb::dict& columns, double G, nb::handle primaries, bool is_jacobi) {
  const Particles particles = particles_from(columns);
  const Hierarchy hierarchy{to_vector<std::size_t>(primaries), is_jacobi};
  std::vector<double> values;
  values.reserve(10 * particles.size());
  for (const OsculatingOrbit& orbit : orbits_of(particles, G, hierarchy)) {
    values.insert(values.end(), {orbit.a, orbit.e, orbit.inc, orbit.Omega, orbit.omega, orbit.M,
                                 orbit.f, orbit.pericentre, orbit.apocentre, orbit.period});
  }
  return to_numpy(std::move(values));
}

// Returns what the table could not hold.
std::vector<std::string> write_element_table(const nb::bytes& name, const nb::dict& columns,
                                             const nb::dict& description, nb::handle primary,
                                             bool is_jacobi) {
  const std::string path = path_from(name);
  if (format_by_ending(path).value_or(Format::csv) != Format::csv) {
    throw Error("elements are written as a csv table, which '" + path + "' is not");
  }
  const Particles particles = particles_from(columns);
  const Contents contents = contents_from(description, particles);
  const ElementOptions options{decoded(primary), is_jacobi};
  without_gil([&] { write_elements(path, particles, contents, options); });
  return losses_as_elements(contents);
}

}  // namespace

void bind_elements(nb::module_& module) {
  module.def("from_elements", place_on_orbits);
  module.def("gravitational_parameters", parameters_of_orbits);
  module.def("orbits_of", find_orbits);
  module.def("write_elements", write_element_table);
}

}  // namespace galsim::python
