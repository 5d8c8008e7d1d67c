// How a CsvTable finds its header, its first row and its separator.
#include <algorithm>

#include "data/units.h"
#include "formats/tables/csv_table.h"
#include "formats/tables/titles.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::size_t max_title_lines = 1000;
constexpr char separators[] = {',', ';', '\t', '|', ' '};

// numpy.savetxt puts a # before the header, and MATLAB's users a %.
std::string_view uncommented(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
  line.remove_prefix(std::min(line.find_first_not_of("#%!/"), line.size()));
  return line;
}

// Of "Columns: x, y, z", what follows the label. A label is a few words that name no column.
std::string_view unlabelled(std::string_view line) {
  const std::size_t end = line.find_first_of(":=");
  if (end == line.npos || line.find_first_of(",;|\t\"([") < end) return line;
  const std::vector<std::string_view> words = split(trimmed(line.substr(0, end)), ' ');
  const auto is_column = [](std::string_view word) {
    return !understand({std::string(word)})[0].column.empty();
  };
  const bool has_gap = end + 1 < line.size() && is_blank(line[end + 1]);
  if ((words.size() > 1 && !has_gap) || words.size() > 4 ||
      std::any_of(words.begin(), words.end(), is_column)) {
    return line;
  }
  return trimmed(line.substr(end + 1));
}

bool is_number(std::string_view cell) {
  std::string pointed(cell);
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  return to_real(pointed).has_value();
}

template <class Words>
std::size_t numbers_among(const Words& words) {
  return static_cast<std::size_t>(std::count_if(words.begin(), words.end(), is_number));
}

std::string_view without_brackets(std::string_view unit) {
  const bool has_them = unit.size() > 1 && (unit[0] == '(' || unit[0] == '[');
  return has_them ? unit.substr(1, unit.size() - 2) : unit;
}

bool is_row_of_units(const CsvTable::Titles& cells) {
  const auto is_unit = [](const std::string& cell) {
    return parse_unit(without_brackets(cell), Quantity::length) ||
           parse_unit(without_brackets(cell), Quantity::mass) ||
           parse_unit(without_brackets(cell), Quantity::angle);
  };
  return numbers_among(cells) == 0 && std::count_if(cells.begin(), cells.end(), is_unit) >= 2;
}

// Between spaces, a unit in brackets still belongs to the name before it.
CsvTable::Titles with_units_joined(const CsvTable::Titles& words) {
  CsvTable::Titles titles;
  bool is_open = false;
  for (const std::string& word : words) {
    if (word.empty()) continue;
    if (!titles.empty() && (is_open || word[0] == '(' || word[0] == '[')) {
      titles.back() += " " + word;
    } else {
      titles.push_back(word);
    }
    const std::size_t last = titles.back().find_last_of("()[]");
    is_open = last != std::string::npos && contains("([", titles.back().substr(last, 1));
  }
  return titles;
}

}  // namespace

struct CsvTable::Header {
  Titles titles;
  char separator;
  std::string_view below;
  std::size_t line;
};

// None if a quote is never closed.
CsvTable::Titles CsvTable::titles_in(std::string_view line, char separator) {
  separator_ = separator;
  rest_ = line;
  if (!split_row()) return {};
  Titles titles;
  for (std::size_t k = 0; k < cells_.size(); ++k) titles.push_back(text(k));
  while (!titles.empty() && titles.back().empty()) titles.pop_back();
  return titles;
}

bool CsvTable::looks_like_row(std::string_view line, std::size_t least_numbers) {
  return !is_comment(line) &&
         std::any_of(std::begin(separators), std::end(separators), [&](char c) {
           const Titles cells = titles_in(line, c);
           return numbers_among(cells) >= std::max(least_numbers, cells.size() / 3);
         });
}

// The rows may have another separator than their header, which numpy.savetxt copies as it is given.
bool CsvTable::find_separator(std::string_view rows, std::size_t width, char likeliest) {
  width_ = width;
  const auto fits = [&](char separator) {
    separator_ = separator;
    rest_ = rows;
    return split_row() && fit_row() && numbers_among(cells_) >= least_numbers_;
  };
  return fits(likeliest) || std::any_of(std::begin(separators), std::end(separators), fits);
}

// Passes over comments, and takes in a row of units. Returns the text from the first row on.
std::string_view CsvTable::skip_to_rows(Header& header) {
  bool has_units = false;
  for (std::string_view rest = header.below; !rest.empty();) {
    const std::string_view rows = rest, line = take_until(rest, '\n');
    const Titles cells = titles_in(uncommented(line), header.separator);
    if (!has_units && is_row_of_units(cells)) {
      has_units = true;
      header.below = rest;
      const std::size_t width = header.titles.size();
      // Between spaces, a column without a unit leaves no gap.
      if (cells.size() > width || (header.separator == ' ' && cells.size() < width)) continue;
      for (std::size_t k = 0; k < cells.size(); ++k) {
        const std::string_view unit = without_brackets(cells[k]);
        if (unit.empty() || unit == "-" ||
            header.titles[k].find_first_of("([") != std::string::npos)
          continue;
        header.titles[k].append(" (").append(unit).append(")");
      }
    } else if (!is_comment(line) && line.find_first_not_of(" \t,;|") != line.npos) {
      return rows;
    }
  }
  return {};
}

CsvTable::Titles CsvTable::find_header(const std::function<bool(const Titles&)>& is_header) {
  std::optional<Header> best;
  bool best_fits = false, is_sure = false;
  std::string_view unseen = window_;
  for (std::size_t number = 1; number <= max_title_lines && !unseen.empty(); ++number) {
    const std::string_view line = take_until(unseen, '\n');
    const bool is_commented = is_comment(line);
    // Nothing that may be a row is ever passed over for the sake of a later header.
    if (best && !is_commented && !trimmed(line).empty() && (best_fits || looks_like_row(line, 2)))
      break;
    bool line_fits = false;
    for (const char separator : separators) {
      const Titles plain = titles_in(unlabelled(uncommented(line)), separator);
      // Tabs may pad a header to line it up.
      for (const bool is_joined : {separator == ' ', separator == ' ' || separator == '\t'}) {
        Header header{is_joined ? with_units_joined(plain) : plain, separator, unseen, number};
        if (line_fits || !is_header(header.titles)) continue;
        const std::string_view rows = skip_to_rows(header);
        line_fits = rows.empty() || find_separator(rows, header.titles.size(), separator);
        if (line_fits && !rows.empty()) header.separator = separator_;
        // A comment below a header does not replace it.
        if (is_sure && (best_fits || !line_fits)) continue;
        if (!line_fits && best && (best_fits || best->line == number)) continue;
        best = std::move(header);
        best_fits = line_fits;
        is_sure = !is_commented;
      }
    }
  }
  line_ = 1;
  if (!best) return {};
  separator_ = best->separator;
  width_ = best->titles.size();
  start_rows(best->below);
  line_ = best->line;
  return best->titles;
}

void CsvTable::find_rows(std::size_t width) {
  std::string_view rows = window_;
  for (std::size_t number = 1; !rows.empty(); ++number) {
    std::string_view below = rows;
    const std::string_view line = take_until(below, '\n');
    if (!is_comment(line) && find_separator(rows, width, ',')) break;
    // A count, a time and one number more are usual above the rows.
    if (looks_like_row(line, 4)) {
      std::size_t found = 0;
      for (const char c : separators) {
        const Titles cells = titles_in(line, c);
        if (numbers_among(cells) >= 4) found = std::max(found, cells.size());
      }
      line_ = number;
      fail(counted(width, "column") + " are named, but this row has " + std::to_string(found));
    }
    rows = below;
  }
  line_ = 1;
  if (rows.empty()) fail("there is no row of " + counted(width, "column") + " with numbers in it");
  start_rows(rows);
}

void CsvTable::start_rows(std::string_view rows) {
  preamble_ = window_.substr(0, window_.size() - rows.size());
  rewind();
}

}  // namespace galsim
