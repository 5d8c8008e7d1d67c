#include "formats/tables/path_table.h"

#include <algorithm>
#include <map>

#include "formats/binary.h"
#include "formats/tables/csv_table.h"
#include "formats/tables/titles.h"
#include "formats/text.h"
#include "text/exact_text.h"
#include "text/words.h"

namespace galsim {
namespace {

struct PathColumn {
  std::size_t place;
  double factor;
  std::string values{};
};

bool names_path_columns(const std::vector<std::string>& texts) {
  const std::vector<Title> titles = understand(texts);
  const auto has = [&](const char* name) {
    return std::any_of(titles.begin(), titles.end(),
                       [name](const Title& title) { return title.column == name; });
  };
  return has("time") && has("x") && has("y");
}

std::string path_parameters_from(const std::string& name, const std::optional<UnitSystem>& units) {
  const InputFile file(name);
  CsvTable table(TextBlocks(name, plain_text(first_bytes(file, file.size()), name)));
  const std::vector<std::string> header = table.find_header(names_path_columns);
  if (header.empty())
    throw Error("the path '" + name + "' needs a header that names the columns time, x, y and z");
  std::vector<Title> titles = understand(header);
  // Of two titles such as x and x_kpc, the one that states its unit counts.
  for (Title& title : titles) {
    const Title alone = understand({title.text})[0];
    if (!title.column.empty() || !alone.unit) continue;
    for (Title& other : titles) {
      if (other.column == alone.column && other.unit_text.empty())
        other.column.clear(), title = alone;
    }
  }
  add_units_from(table.preamble(), titles);

  std::map<std::string, PathColumn> columns;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    const Title& title = titles[k];
    if (!is_among(title.column, {"time", "x", "y", "z"})) continue;
    const bool has_unit = title.unit || !title.unit_text.empty();
    if (has_unit && !(title.unit && units)) {
      table.fail(
          "the unit of '" + printable(title.text) + "' " +
          (units ? "is unknown" : "cannot be converted unless the particles are given --units"));
    }
    const double factor =
        has_unit ? *title.unit / (title.column == "time" ? units->time() : units->length) : 1;
    if (!columns.emplace(title.column, PathColumn{k, factor}).second)
      table.fail("the header has two columns for " + title.column);
  }
  while (table.next_row()) {
    for (auto& [title, column] : columns)
      column.values += " " + exact_text(table.real(column.place, title) * column.factor);
  }
  table.require_clear_commas();

  std::string parameters;
  for (const auto& [title, column] : columns)
    parameters.append(parameters.empty() ? "" : ",").append(title + "=").append(column.values);
  return parameters;
}

}  // namespace

std::string with_paths_read(std::string description, const std::optional<UnitSystem>& units) {
  const std::string wrapper = "@path:", key = "file=";
  for (std::size_t at = 0; (at = description.find(wrapper + key, at)) != description.npos;) {
    at += wrapper.size();
    const std::size_t length = description.find('@', at) - at;
    const std::string name = description.substr(at, length).substr(key.size());
    description.replace(at, length, path_parameters_from(name, units));
  }
  return description;
}

}  // namespace galsim
