// Particles as a dict of arrays, and their way to and from a file in chunks.
#include <algorithm>
#include <type_traits>

#include "binding.h"
#include "columns.h"
#include "interruption.h"

namespace galsim::python {
namespace {

constexpr std::size_t chunk_size = 1 << 17;

template <class Column>
using ValueOf = typename std::decay_t<Column>::value_type;

}  // namespace

nb::dict to_columns(Particles particles) {
  nb::dict columns;
  const auto hand_over = [&](const std::string& name, auto& column) {
    columns[to_text(name)] = to_numpy(std::move(column));
  };
  for_each_column(schema_of(particles), hand_over, particles);
  if (!particles.type.empty()) columns[".type"] = to_numpy(std::move(particles.type));
  nb::dict texts;
  for (const auto& [name, column] : particles.text) {
    nb::list list;
    for (const std::string& text : column) list.append(encoded(text));
    texts[encoded(name)] = list;
  }
  columns[".text"] = texts;
  return columns;
}

Particles particles_from(const nb::dict& columns) {
  Particles particles;
  particles.dim = columns.contains("z") ? 3 : 2;
  nb::dict left;
  left.update(columns);
  if (left.contains(".type")) particles.type = to_vector<std::uint8_t>(left.attr("pop")(".type"));
  for (const auto [name, texts] : nb::cast<nb::dict>(left.attr("pop")(".text"))) {
    std::vector<std::string>& column = particles.text[decoded(name)];
    for (const nb::handle text : texts) column.push_back(decoded(text));
  }
  const std::size_t count = nb::len(nb::object(columns["mass"]));
  const auto take = [&](const std::string& name, auto& column) {
    column = to_vector<ValueOf<decltype(column)>>(left.attr("pop")(name));
    if (column.size() != count) throw Error("the column '" + name + "' has the wrong size");
  };
  for_each_column({particles.dim, {}}, take, particles);
  for (const nb::handle name : left.keys()) {
    with_column(nb::cast<std::string>(name), take, particles);
  }
  return particles;
}

Particles read_all(ParticleReader& reader) {
  const std::size_t count = reader.contents().count;
  if (count <= chunk_size) return reader.take_all();
  Particles all(reader.contents().dim, count), chunk;
  for (std::size_t first = 0; first < count; first += chunk_size) {
    Interruption::check_this_thread();
    reader.read(first, std::min(chunk_size, count - first), chunk);
    const auto copy = [&](const std::string& /*name*/, const auto& from, auto& to) {
      to.resize(count);
      std::copy(from.begin(), from.end(), &to[first]);
    };
    for_each_column(schema_of(chunk), copy, chunk, all);
  }
  static_cast<Labels&>(all) = labels_in(reader.contents());
  return all;
}

void write_all(ParticleWriter& writer, const Particles& particles) {
  Particles chunk(particles.dim, 0);
  for (std::size_t first = 0; first < particles.size(); first += chunk_size) {
    Interruption::check_this_thread();
    const auto copy = [&](const std::string& /*name*/, const auto& from, auto& to) {
      to.assign(&from[first], from.data() + std::min(from.size(), first + chunk_size));
    };
    for_each_column(schema_of(particles), copy, particles, chunk);
    writer.write(chunk);
  }
  writer.commit();
}

}  // namespace galsim::python
