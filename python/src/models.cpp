// Models, and systems that are put together.
#include "models.h"

#include <nanobind/stl/array.h>

#include "binding.h"
#include "gil.h"
#include "initial_conditions.h"

namespace galsim::python {
namespace {

nb::tuple to_parts(InitialConditions system) {
  return nb::make_tuple(to_columns(std::move(system.particles)), to_description(system.contents));
}

InitialConditions system_from(nb::handle parts) {
  Particles particles = particles_from(nb::cast<nb::dict>(parts[0]));
  Contents contents = contents_from(nb::cast<nb::dict>(parts[1]), particles);
  return {std::move(particles), std::move(contents)};
}

ModelOptions model_options_from(Model model, const nb::dict& given) {
  const auto take = [&](const char* name, auto& to) {
    if (given.contains(name)) to = nb::cast<std::decay_t<decltype(to)>>(given[name]);
    return given.contains(name);
  };
  const auto interval = [&](const char* name) {
    std::array<double, 2> ends{};
    return take(name, ends) ? std::optional(Interval{ends[0], ends[1]}) : std::nullopt;
  };
  const auto text = [&](const char* name) { return nb::cast<std::string>(given[name]); };

  ModelOptions options;
  take("w0", options.w0);
  take("binaries", options.binaries);
  if (given.contains("mass_function")) {
    options.mass_function = parse_mass_function(text("mass_function"));
  }
  options.mass_range = interval("mass_range");
  options.hardness_range = interval("hardness_range");
  GalaxyShape shape;
  for (const bool is_given :
       {take("disc_fraction", shape.disc_fraction), take("bulge_fraction", shape.bulge_fraction),
        take("concentration", shape.concentration), take("thickness", shape.thickness),
        take("toomre_q", shape.toomre_q), take("particle_shares", shape.particle_shares)}) {
    if (is_given) options.galaxy = shape;
  }
  parse_scale(model,
              {text("units"), text("mass"), text("radius"), text("softening"), text("position"),
               text("velocity")},
              options);
  return options;
}

nb::tuple generate(const std::string& name, std::optional<std::size_t> count, int dim,
                   std::uint64_t seed, const nb::dict& given) {
  const Model model = parse_model(name);
  if (!count) count = fixed_count(model);
  if (!count) throw Error("the model " + name + " needs a count");
  require_valid_size(dim, *count);
  const ModelOptions options = model_options_from(model, given);
  const Physics physics = physics_for(model, *count, options);
  Particles particles;
  without_gil([&] { particles = make_model(model, dim, *count, seed, physics, options); });
  Contents contents(particles);
  contents.physics = physics;
  contents.units = units_for(model, options);
  return to_parts({std::move(particles), std::move(contents)});
}

nb::tuple concatenate_parts(const nb::list& parts) {
  InitialConditions whole = system_from(parts[0]);
  for (std::size_t k = 1; k < parts.size(); ++k) {
    InitialConditions part = system_from(parts[k]);
    without_gil([&] { whole = concatenate(std::move(whole), std::move(part)); });
  }
  return to_parts(std::move(whole));
}

nb::tuple combine_parts(const nb::list& parts, const nb::dict& given) {
  InitialConditions first = system_from(parts[0]), second = system_from(parts[1]);
  Encounter encounter;
  parse_orbit(nb::cast<std::string>(given["pericentre"]),
              nb::cast<std::string>(given["separation"]),
              first.contents.units ? first.contents.units : second.contents.units, encounter);
  encounter.eccentricity = nb::cast<std::optional<double>>(given["eccentricity"]);
  encounter.tilt = nb::cast<std::array<double, 2>>(given["tilt"]);
  encounter.node = nb::cast<std::array<double, 2>>(given["node"]);
  encounter.is_in_place = nb::cast<bool>(given["in_place"]);
  without_gil([&] { first = combine(std::move(first), std::move(second), encounter); });
  return to_parts(std::move(first));
}

}  // namespace

void bind_models(nb::module_& module) {
  module.def("generate", generate, nb::arg("model"), nb::arg("count").none(), nb::arg("dim"),
             nb::arg("seed"), nb::arg("options"));
  module.def("model_choices", model_choices);
  module.def("concatenate", concatenate_parts);
  module.def("combine", combine_parts);
}

}  // namespace galsim::python
