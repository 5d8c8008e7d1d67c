#include "formats/tables/ecsv.h"

#include "formats/text.h"
#include "text/words.h"

namespace galsim {
namespace {

// What follows "key:" in "{name: x, unit: kpc}", without quotes.
std::string_view value_of(std::string_view entry, std::string_view key) {
  const std::size_t at = entry.find(key);
  if (at == entry.npos) return {};
  entry = trimmed(entry.substr(at + key.size()));
  if (entry.empty() || !contains("'\"", entry.substr(0, 1))) {
    return trimmed(entry.substr(0, entry.find_first_of(",}")));
  }
  return entry.substr(1, entry.find(entry[0], 1) - 1);
}

EcsvColumn column_of(std::string_view entry) {
  constexpr double longest = 64;
  EcsvColumn column{
      std::string(value_of(entry, "name:")), std::string(value_of(entry, " unit:")), {}};
  std::string_view shape = value_of(entry, " subtype:");
  take_until(shape, '[');
  const double length = to_real(take_until(shape, ']')).value_or(0);
  for (int k = 0; k < length && length <= longest; ++k) {
    column.components.push_back(column.name + "_" +
                                (length == 2 ? std::string{"xy"[k]} : std::to_string(k)));
  }
  return column;
}

}  // namespace

// An entry starts with a dash, and may go on over indented lines.
std::vector<EcsvColumn> ecsv_columns(std::string_view text) {
  std::vector<std::string> entries;
  while (!text.empty()) {
    std::string_view line = trimmed(take_until(text, '\n'));
    if (line.empty()) continue;
    if (line[0] != '#') break;
    line.remove_prefix(1);
    if (starts_with(line, " - ") && (!entries.empty() || contains(line, "name:"))) {
      entries.emplace_back(line);
    } else if (!entries.empty()) {
      if (!starts_with(line, "  ")) break;
      const bool is_wrapped = contains(entries.back().substr(0, 4), "{");
      entries.back().append(is_wrapped ? " " : ", ").append(trimmed(line));
    }
  }
  std::vector<EcsvColumn> columns(entries.size());
  std::transform(entries.begin(), entries.end(), columns.begin(), column_of);
  return columns;
}

}  // namespace galsim
