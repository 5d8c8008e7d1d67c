// What a file says beside its particles' values, as plain Python objects that can be pickled.
#include <nanobind/stl/array.h>

#include "binding.h"
#include "snapshot_header.h"

namespace galsim::python {
namespace {

template <class Value, class Convert>
nb::dict to_dict(const std::map<std::string, Value>& map, const Convert& convert) {
  nb::dict dict;
  for (const auto& [name, value] : map) dict[encoded(name)] = convert(value);
  return dict;
}

template <class Convert>
auto map_from(nb::handle dict, const Convert& convert) {
  std::map<std::string, decltype(convert(dict))> map;
  for (const auto [name, value] : nb::cast<nb::dict>(dict)) map[decoded(name)] = convert(value);
  return map;
}

nb::dict of_group(const HeaderGroup& group) {
  return to_dict(group, [](const HeaderValue& value) {
    return nb::make_tuple(value.reals, value.wholes, encoded(value.text));
  });
}

HeaderGroup group_from(nb::handle dict) {
  return map_from(dict, [](nb::handle parts) {
    HeaderValue value(decoded(parts[2]));
    value.reals = nb::cast<std::vector<double>>(parts[0]);
    value.wholes = nb::cast<std::vector<std::int64_t>>(parts[1]);
    return value;
  });
}

nb::dict of_header(const SnapshotHeader& header) {
  nb::list datasets;
  for (std::size_t k = 0; k < header.scalings.size(); ++k) {
    const Scaling& scaling = header.scalings[k];
    datasets.append(nb::make_tuple(of_group(header.of_datasets[k]), scaling.a, scaling.h));
  }
  nb::dict dict;
  dict["groups"] = to_dict(header.groups, of_group);
  dict["datasets"] = datasets;
  dict["parameter_file"] = encoded(header.parameter_file);
  dict["is_cosmological"] = header.is_cosmological;
  dict["is_periodic"] = header.is_periodic;
  dict["type_count"] = header.type_count;
  return dict;
}

SnapshotHeader header_from(nb::handle dict) {
  SnapshotHeader header;
  header.groups = map_from(dict["groups"], group_from);
  for (std::size_t k = 0; k < header.scalings.size(); ++k) {
    const nb::object dataset = dict["datasets"][k];
    header.of_datasets[k] = group_from(dataset[0]);
    header.scalings[k] = {nb::cast<double>(dataset[1]), nb::cast<double>(dataset[2])};
  }
  header.parameter_file = decoded(dict["parameter_file"]);
  header.is_cosmological = nb::cast<bool>(dict["is_cosmological"]);
  header.is_periodic = nb::cast<bool>(dict["is_periodic"]);
  header.type_count = nb::cast<std::size_t>(dict.attr("get")("type_count", 0));
  return header;
}

nb::list warnings_in(const Contents& contents) {
  nb::list warnings;
  for (const std::string& warning : contents.warnings) warnings.append(to_text(warning));
  if (!contents.doubt.empty()) warnings.append(to_text(contents.doubt));
  if (contents.format == Format::princeton) return warnings;  // they all name a picture
  for (const std::string& unread : contents.unread) warnings.append(to_text("not read: " + unread));
  return warnings;
}

}  // namespace

nb::object encoded(const std::string& text) {
  return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "surrogateescape");
}

std::string decoded(nb::handle text) {
  return path_from(nb::cast<nb::bytes>(text.attr("encode")("utf-8", "surrogateescape")));
}

nb::dict to_description(const Contents& contents) {
  nb::dict description;
  description["dim"] = contents.dim;
  description["time"] = contents.time;
  description["has_unsigned_ids"] = contents.has_unsigned_ids;
  description["titles"] = to_dict(contents.titles, encoded);
  description["warnings"] = warnings_in(contents);
  nb::list objections;
  for (const auto& [kind, text, likely_units] : contents.objections) {
    objections.append(nb::make_tuple(name_of(kind), encoded(text), encoded(likely_units)));
  }
  description["objections"] = objections;
  if (contents.is_of_elements)
    description["G_of_elements"] = contents.physics.value_or(Physics{}).G;
  if (contents.format) description["format"] = name_of(*contents.format);
  if (contents.header) description["header"] = of_header(*contents.header);
  description["has_scaled_units"] = contents.header && contents.header->has_scaled_units();
  if (const std::optional<UnitSystem>& units = contents.units) {
    description["units"] = std::array{units->length, units->mass, units->velocity};
  }
  if (const std::optional<Physics>& physics = contents.physics) {
    description["law"] = name_of(physics->law);
    description["softening"] = physics->softening;
    description["G"] = physics->G;
  }
  return description;
}

std::vector<Objection> objections_from(nb::handle list) {
  std::vector<Objection> objections;
  for (const nb::handle parts : list) {
    objections.push_back(
        {parse_objection(decoded(parts[0])), decoded(parts[1]), decoded(parts[2])});
  }
  return objections;
}

UnitSystem units_from(nb::handle sizes) {
  const auto [length, mass, velocity] = nb::cast<std::array<double, 3>>(sizes);
  return {length, mass, velocity};
}

Contents contents_from(const nb::dict& description, const Particles& particles) {
  const auto has = [&](const char* key) { return description.contains(key); };
  const auto number = [&](const char* key) { return nb::cast<double>(description[key]); };
  Contents contents(particles);
  contents.time = number("time");
  contents.has_unsigned_ids = nb::cast<bool>(description["has_unsigned_ids"]);
  contents.is_single_precision = has("is_single_precision");
  contents.objections = objections_from(description["objections"]);
  contents.is_of_elements = has("G_of_elements");
  if (has("titles")) contents.titles = map_from(description["titles"], decoded);
  if (has("format")) contents.format = parse_format(decoded(description["format"]));
  if (has("units")) contents.units = units_from(description["units"]);
  if (has("header")) {
    contents.header = std::make_shared<SnapshotHeader>(header_from(description["header"]));
  }
  if (has("law")) {
    contents.physics = {parse_law(decoded(description["law"])), number("softening"), number("G")};
  }
  return contents;
}

}  // namespace galsim::python
