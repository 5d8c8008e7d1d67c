#include "point_files.h"

#include <algorithm>
#include <map>
#include <vector>

#include "formats/binary.h"
#include "formats/npy.h"
#include "formats/recognition.h"
#include "formats/tables/csv_table.h"
#include "formats/tables/titles.h"
#include "formats/text.h"
#include "particle_files.h"
#include "text/words.h"

namespace galsim {
namespace {

using Words = std::vector<std::string_view>;

// Of the next line that has any before its comment; none at the end of the text.
Words next_words(TextReader& text) {
  constexpr const char* separators = " \t,";
  Words words;
  for (std::string_view line; words.empty() && !(line = text.line()).empty();) {
    if (!is_spreadsheet_error(line)) line = line.substr(0, line.find('#'));
    for (std::size_t end = 0, begin = 0;
         (begin = line.find_first_not_of(separators, end)) != std::string_view::npos;) {
      end = line.find_first_of(separators, begin);
      words.push_back(line.substr(begin, end - begin));
    }
  }
  return words;
}

bool is_heading(const Words& words) {
  return words == Words{"x", "y"} || words == Words{"x", "y", "z"};
}

constexpr std::uint64_t header_bytes = 65536;

// No format of particles starts with such a line.
bool starts_as_table(const InputFile& file) try {
  TextReader text(file.path(), first_bytes(file, header_bytes));
  const Words words = next_words(text);
  const auto is_number = [](std::string_view word) { return to_real(word).has_value(); };
  return is_heading(words) || ((words.size() == 2 || words.size() == 3) &&
                               std::all_of(words.begin(), words.end(), is_number));
} catch (const Error&) {
  return false;  // it is no text
}

Particles read_table(const InputFile& file) {
  TextReader text(file.path(), first_bytes(file, file.size()));
  Words words = next_words(text);
  const std::size_t dim = words.size();
  if (is_heading(words)) words = next_words(text);
  Particles points(static_cast<int>(dim), 0);
  for (; !words.empty(); words = next_words(text)) {
    if (words.size() != dim) {
      text.fail("expected " + std::to_string(dim) + " coordinates, not " +
                std::to_string(words.size()));
    }
    for (std::size_t axis = 0; axis < dim; ++axis) {
      points.position[axis].push_back(text.real(words[axis], "a coordinate"));
    }
  }
  points.resize(points.dim, points.position[0].size());
  return points;
}

TextBlocks text_of(const InputFile& file, std::uint64_t most) {
  return {file.path(), plain_text(first_bytes(file, most), file.path())};
}

// A table with masses is one of particles.
bool has_header_without_mass(const InputFile& file) try {
  if (!looks_like_text(first_bytes(file, header_bytes))) return false;
  const std::vector<Title> titles =
      understand(CsvTable(text_of(file, header_bytes)).find_header(is_header));
  const auto is_mass = [](const Title& title) { return title.column == "mass"; };
  return !titles.empty() && std::none_of(titles.begin(), titles.end(), is_mass);
} catch (const Error&) {
  return false;
}

Particles read_named_columns(const InputFile& file) {
  CsvTable table(text_of(file, file.size()));
  const std::vector<Title> titles = understand(table.find_header(is_header));
  Particles points(3, 0);
  std::map<std::string, std::vector<double>*> wanted{{"x", &points.position[0]},
                                                     {"y", &points.position[1]},
                                                     {"z", &points.position[2]},
                                                     {"softening", &points.softening}};
  std::map<std::string, std::size_t> place_of;
  for (std::size_t k = 0; k < titles.size(); ++k) {
    const Title& title = titles[k];
    if (wanted.count(title.column) == 0) continue;
    if (!place_of.emplace(title.column, k).second) {
      table.fail("the header has two columns for " + title.column);
    }
    if (!title.unit_text.empty()) {
      table.fail("'" + printable(title.text) +
                 "' has a unit, but points are not converted; give them in the particles' unit of "
                 "length, and name none");
    }
  }
  while (table.next_row()) {
    for (const auto& [column, place] : place_of) {
      wanted[column]->push_back(table.real(place, column));
    }
  }
  table.require_clear_commas();
  points.resize(place_of.count("z") > 0 ? 3 : 2, points.position[0].size());
  return points;
}

}  // namespace

Particles read_points(const std::string& path) try {
  const std::optional<Format> format = format_by_ending(path);
  if (format && format != Format::csv) return read_particles(path);
  const InputFile file(path);
  if (is_npy(file)) return read_npy_points(file);
  if (starts_as_table(file)) return read_table(file);
  try {
    return read_particles(path);
  } catch (const Error& error) {
    if (has_header_without_mass(file)) return read_named_columns(file);
    throw Error(error.what() +
                std::string("; nor is it a .npy array, or a table of 2 or 3 coordinates a line"));
  }
} catch (const std::bad_alloc&) {
  throw out_of_memory("the points of '" + path + "'");
}

}  // namespace galsim
