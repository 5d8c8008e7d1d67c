#include "formats/tables/csv_table.h"

#include <algorithm>
#include <cmath>

#include "formats/tables/csv.h"
#include "text/leading_real.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr std::size_t max_columns = 100'000, longest_quote = 16 << 20;

// Like 12,345, in which the comma may just as well separate thousands.
bool looks_grouped(std::string_view number) {
  if (number[0] == '-' || number[0] == '+') number.remove_prefix(1);
  const std::size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number[0] != '0' && number.size() == comma + 4 &&
         number.find_first_of("eE") == std::string_view::npos;
}

std::size_t used_width(const CsvTable::Cells& cells) {
  std::size_t width = cells.size();
  while (width > 0 && cells[width - 1].empty()) --width;
  return width;
}

std::optional<double> with_decimal_comma(std::string_view cell) {
  std::string pointed(cell);
  pointed[pointed.find(',')] = '.';
  return to_real(pointed);
}

}  // namespace

bool is_spreadsheet_error(std::string_view line) {
  for (const char* error : {"#DIV/0", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
                            "#SPILL!", "#CALC!", "#ERROR!"}) {
    if (starts_with(line, error)) return true;
  }
  // In any language they end in ! or ?. A number that is too wide for its column is all #.
  const std::string_view cell = line.substr(0, line.find_first_of(",;\t "));
  const bool has_more_cells = line.find_first_of(",;\t") == cell.size();
  return has_more_cells && cell.size() > 2 &&
         (cell.back() == '!' || cell.back() == '?' || cell.back() == '#');
}

std::optional<double> clear_number(std::string_view cell) {
  const bool has_comma = contains(cell, ",");
  if (has_comma && looks_grouped(cell)) return std::nullopt;
  const std::optional<double> value = has_comma ? with_decimal_comma(cell) : to_real(cell);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

CsvTable::CsvTable(TextBlocks text) : text_(std::move(text)) {
  text_.append_next(window_);
  described_ = ecsv_columns(window_);
  preamble_ = window_.substr(0, 4096);  // until the rows are found
}

void CsvTable::rewind() {
  window_.clear();
  text_.rewind();
  text_.append_next(window_);
  rest_ = std::string_view(window_).substr(std::min(preamble_.size(), window_.size()));
  next_line_ = 1 + static_cast<std::size_t>(std::count(preamble_.begin(), preamble_.end(), '\n'));
  commented_rows_.clear();
}

// Adds the next block of the text to what is left of the window. False at the end.
bool CsvTable::extend() {
  window_.erase(0, window_.size() - rest_.size());
  const bool has_more = text_.append_next(window_);
  rest_ = window_;
  return has_more;
}

// False if a quote is never closed.
bool CsvTable::split_row() {
  if (!split_cells()) return false;
  split_vectors();
  return true;
}

// A column of vectors becomes a column for each component, in the header as in the rows.
void CsvTable::split_vectors() {
  for (std::size_t k = std::min(described_.size(), cells_.size()); k-- > 0;) {
    const auto& [name, unit, components] = described_[k];
    const std::string_view cell = cells_[k];
    const bool is_vector = starts_with(cell, "[") && cell.back() == ']';
    if (components.empty() || (!is_vector && cell != name)) continue;
    const Cells parts = is_vector ? split(cell.substr(1, cell.size() - 2), ',')
                                  : Cells(components.begin(), components.end());
    const auto place = cells_.erase(cells_.begin() + static_cast<std::ptrdiff_t>(k));
    cells_.insert(place, parts.begin(), parts.end());
  }
}

bool CsvTable::split_cells() {
  cells_.clear();
  line_ = next_line_;
  if (split_simple_row()) return true;
  const auto ends_cell = [this](char c) {
    return c == separator_ || c == '\n' || (separator_ == ' ' && c == '\t');
  };
  for (bool more = true; more;) {
    while (!rest_.empty() && is_blank(rest_[0]) && (separator_ != '\t' || rest_[0] == ' ')) {
      rest_.remove_prefix(1);
    }
    const char* begin = rest_.data();
    const bool quoted = !rest_.empty() && rest_[0] == '"';
    if (quoted && !skip_quotes()) return false;
    rest_.remove_prefix(static_cast<std::size_t>(
        std::find_if(rest_.begin(), rest_.end(), ends_cell) - rest_.begin()));
    std::string_view cell = trimmed({begin, static_cast<std::size_t>(rest_.data() - begin)});
    if (quoted && cell.back() == '"') cell = trimmed(cell.substr(1, cell.size() - 2));
    if (cells_.size() == max_columns) fail("it has over " + std::to_string(max_columns) + " cells");
    cells_.push_back(cell);
    more = !rest_.empty() && rest_[0] != '\n';
    if (!rest_.empty()) rest_.remove_prefix(1);
  }
  ++next_line_;
  return true;
}

// The quick way, for a row without quotes. False if this is not one.
bool CsvTable::split_simple_row() {
  std::string_view row = rest_.substr(0, rest_.find('\n'));
  if (row.size() >= max_columns || row.find('"') != row.npos) return false;
  rest_.remove_prefix(std::min(row.size() + 1, rest_.size()));
  ++next_line_;
  if (separator_ == ' ') {
    for (const char *at = row.data(), *const end = at + row.size();;) {
      const char* start = std::find_if_not(at, end, is_blank);
      if (start == end) return true;
      for (at = start; at < end && !is_blank(*at);) ++at;
      cells_.emplace_back(start, static_cast<std::size_t>(at - start));
    }
  }
  for (std::size_t end = 0; end != row.npos; row.remove_prefix(end + 1)) {
    end = row.find(separator_);
    cells_.push_back(trimmed(row.substr(0, end)));
  }
  return true;
}

// A doubled quote closes one quoted stretch and opens the next.
bool CsvTable::skip_quotes() {
  while (!rest_.empty() && rest_[0] == '"') {
    const std::size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) return false;
    next_line_ += static_cast<std::size_t>(std::count(rest_.begin(), rest_.begin() + close, '\n'));
    rest_.remove_prefix(close + 1);
  }
  return true;
}

// The dashes that underline a header count as one too.
bool CsvTable::is_comment(std::string_view line) const {
  line = trimmed(line);
  if (line.empty() || is_digit(line[0])) return false;
  if (line[0] == '#') return has_comments_ && !is_spreadsheet_error(line);
  return line[0] == '%' || starts_with(line, "//") || starts_with(line, "! ") ||
         (line.find_first_not_of("-=+|: \t") == line.npos &&
          (contains(line, "---") || contains(line, "===")));
}

// Whether the latest row is as wide as the header, once any padding and comment are off it.
bool CsvTable::fit_row() {
  // Only a number can be told from the comment after it: a name may have a # in it.
  if (cells_.size() >= width_ && width_ > 0) {
    std::string_view& last = cells_[width_ - 1];
    const std::size_t mark = last.find('#');
    const bool has_comment = mark != last.npos && mark > 0 && is_blank(last[mark - 1]) &&
                             to_real(trimmed(last.substr(0, mark)));
    if (has_comment) last = trimmed(last.substr(0, mark));
    if (has_comment || (cells_.size() > width_ && starts_with(cells_[width_], "#")))
      cells_.resize(width_);
  }
  const auto filled = [&] {
    return cells_.size() - static_cast<std::size_t>(std::count(cells_.begin(), cells_.end(), ""));
  };
  if (separator_ == '\t' && used_width(cells_) > width_ && filled() == width_) {
    cells_.erase(std::remove(cells_.begin(), cells_.end(), ""), cells_.end());
  }
  return used_width(cells_) <= width_ && cells_.size() >= width_;
}

bool CsvTable::next_row() {
  while (!rest_.empty() || extend()) {
    if (rest_.empty()) continue;
    const std::string_view before = rest_;
    const std::size_t line = next_line_;
    if (!is_digit(rest_[0]) && is_comment(rest_.substr(0, rest_.find('\n')))) {
      std::string_view below = rest_;
      rest_ = take_until(below, '\n');
      rest_.remove_prefix(std::min(rest_.find_first_not_of("#%/! "), rest_.size()));
      const auto is_number = [](std::string_view cell) { return clear_number(cell).has_value(); };
      if (split_row() && fit_row() && std::count_if(cells_.begin(), cells_.end(), is_number) >= 3) {
        commented_rows_.push_back(line);
      }
      rest_ = below;
      next_line_ = line + 1;
      continue;
    }
    if (!split_row()) {
      rest_ = before;
      next_line_ = line;
      if (rest_.size() > longest_quote || !extend()) fail("a quote is never closed");
      continue;
    }
    const std::size_t width = used_width(cells_);
    if (width == 0) continue;
    if (fit_row()) return true;
    fail(
        "the header has " + std::to_string(width_) + " columns, but this row has " +
        std::to_string(width) +
        (width > width_ && separator_ == ',' ? " (decimal commas need quotes or semicolons)" : ""));
  }
  return false;
}

bool CsvTable::skip_plain_row() {
  std::string_view below = rest_;
  const std::string_view row = take_until(below, '\n');
  const std::size_t first_digit = row.find_first_not_of(" +-.");
  if (first_digit == row.npos || !is_digit(row[first_digit])) return false;
  if (row.find('"') != row.npos || (separator_ != ',' && row.find(',') != row.npos)) return false;
  rest_ = below;
  line_ = next_line_++;
  return true;
}

std::string CsvTable::text(std::size_t column) const {
  std::string_view cell = cells_[column];
  if (starts_with(cell, "'") && looks_like_formula(cell)) cell.remove_prefix(1);
  std::string text;
  for (std::size_t k = 0; k < cell.size(); ++k) {
    if (cell[k] != '\0') text += cell[k];
    if (cell.substr(k, 2) == "\"\"") ++k;
  }
  return text;
}

double CsvTable::real(std::size_t column, std::string_view what) {
  const std::string_view cell = cells_[column];
  auto [value, length] = leading_real(cell);
  if (length == 0 || length != cell.size() || !std::isfinite(value)) {
    if (cell.empty()) fail(std::string(what) + " is empty");
    value = contains(cell, ",") ? real_with_comma(cell) : to_real(cell).value_or(NAN);
    if (!std::isfinite(value)) fail(not_a_real(cell, what));
  }
  if (first_point_ == 0 && cell.find('.') != std::string_view::npos) first_point_ = line_;
  if (first_point_ > 0 && first_comma_ > 0) {
    fail("numbers have a point on line " + std::to_string(first_point_) + " and a comma on line " +
         std::to_string(first_comma_) + "; use one decimal mark, and no thousands separators");
  }
  return value;
}

// NaN if it is no number.
double CsvTable::real_with_comma(std::string_view cell) {
  const std::optional<double> value = with_decimal_comma(cell);
  if (!value) return NAN;
  if (first_comma_ == 0) first_comma_ = line_;
  comma_is_decimal_ = comma_is_decimal_ || separator_ == ';' || !looks_grouped(cell);
  return *value;
}

Id CsvTable::id(std::size_t column) {
  if (cells_[column].empty()) fail("id is empty");
  const std::optional<Id> id = to_id(cells_[column]);
  if (!id) fail(not_whole(cells_[column], "id"));
  return *id;
}

void CsvTable::require_clear_commas() {
  if (first_comma_ == 0 || comma_is_decimal_) return;
  line_ = first_comma_;
  fail("a comma could be a decimal mark or separate thousands; write a point, or no comma");
}

std::string CsvTable::place() const {
  return "'" + text_.name() + "', line " + std::to_string(line_) + ": ";
}

void CsvTable::fail(const std::string& cause) const { throw Error(place() + cause); }

}  // namespace galsim
