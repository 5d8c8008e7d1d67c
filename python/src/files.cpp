// Files.
#include "binding.h"
#include "gil.h"

namespace galsim::python {
namespace {

nb::tuple read_file(const nb::bytes& name, const std::string& format, const std::string& columns,
                    const std::string& time, nb::handle sizes, std::optional<double> G) {
  const std::string path = path_from(name);
  const auto units = any_units_from(sizes);
  std::unique_ptr<ParticleReader> reader;
  Particles particles;
  without_gil([&] {
    reader = open_as(path, {format, columns, time});
    if (units) reader->set_units(*units, "units=");
    if (G) reader->set_G(*G, "G=");
    check_units(*reader);
    particles = read_all(*reader);
  });
  return nb::make_tuple(to_columns(std::move(particles)), to_description(reader->contents()));
}

nb::dict describe_file(const nb::bytes& name) {
  const std::string path = path_from(name);
  std::unique_ptr<ParticleReader> reader;
  without_gil([&] { reader = open_particles(path); });
  return to_description(reader->contents());
}

void refuse(const nb::bytes& name, const nb::list& objections, bool moves_particles, bool as_is,
            bool gives_G, bool gives_softening, bool gives_external_field) {
  require_usable(path_from(name), objections_from(objections),
                 {moves_particles, as_is, gives_G, gives_softening, gives_external_field,
                  /*names_keywords=*/true});
}

// Returns what the format could not hold.
std::vector<std::string> write_file(const nb::bytes& name, const std::optional<std::string>& wanted,
                                    const nb::dict& columns, const nb::dict& description,
                                    const std::string& layout) {
  const std::string path = path_from(name);
  const std::optional<Format> format = wanted ? parse_format(*wanted) : format_by_ending(path);
  if (!format) {
    throw Error("the ending of '" + path +
                "' does not give its format; pass format= with one of FORMATS");
  }
  Particles particles = particles_from(columns);
  Contents contents = contents_from(description, particles);
  arrange_for(*format, particles, contents);
  if (!layout.empty()) contents.layout = parse_layout(layout, layout_for(contents, *format));
  without_gil([&] { write_all(*create_particles(path, *format, contents), particles); });
  // Whatever their source, these particles may have all that a snapshot has.
  contents.format = Format::hdf5;
  return losses(contents, *format);
}

}  // namespace

void bind_files(nb::module_& module) {
  module.def("read", read_file, nb::arg("path"), nb::arg("format"), nb::arg("columns"),
             nb::arg("time"), nb::arg("units").none(), nb::arg("G").none());
  module.def("describe", describe_file);
  module.def("require_usable", refuse);
  module.def("parse_units", [](const std::string& text) {
    const UnitSystem units = parse_units(text);
    return nb::make_tuple(units.length, units.mass, units.velocity);
  });
  module.def("write", write_file, nb::arg("path"), nb::arg("format").none(), nb::arg("columns"),
             nb::arg("description"), nb::arg("layout"));
  module.def("are_files_thread_safe", are_files_thread_safe);
  module.def("format_names", format_names);
}

}  // namespace galsim::python
