// The rows and cells of a table, as spreadsheets and scripts save it. It holds only a block of the
// text at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/encoding.h"
#include "formats/tables/ecsv.h"
#include "formats/text.h"

namespace galsim {

class CsvTable {
 public:
  using Cells = std::vector<std::string_view>;
  using Titles = std::vector<std::string>;

  explicit CsvTable(TextBlocks text);
  CsvTable(const CsvTable&) = delete;
  CsvTable& operator=(const CsvTable&) = delete;

  // One of these two comes first. Each finds the first row, and its separator.
  // Of the lines above the rows that `is_header` accepts, the last one that is as wide as they are.
  // Any row of units below it is added to the titles. None if there is no header.
  Titles find_header(const std::function<bool(const Titles&)>& is_header);
  // For rows of this width, whatever is above them.
  void find_rows(std::size_t width);
  // The central body of a table of elements may have no number but its mass.
  void allow_rows_of_one_number() { least_numbers_ = 1; }
  // All that is above the first row.
  const std::string& preamble() const { return preamble_; }

  // Goes back to before the first row.
  void rewind();
  // Moves to the next row that is neither empty nor a comment; false at the end.
  bool next_row();
  // Steps over the next row without splitting it, if that is plainly one of numbers with points.
  bool skip_plain_row();
  // The lines of the comments so far that are whole rows.
  const std::vector<std::size_t>& commented_rows() const { return commented_rows_; }
  void take_comments_as_rows() { has_comments_ = false; }

  // A cell of the latest row, without the quotes and space around it.
  std::string_view cell(std::size_t column) const { return cells_[column]; }
  std::string text(std::size_t column) const;
  // As a number, with a decimal point or comma. Messages call it `what`.
  double real(std::size_t column, std::string_view what);
  Id id(std::size_t column);

  // Throws an Error that names the file and the latest row's line.
  [[noreturn]] void fail(const std::string& cause) const;
  std::string place() const;
  std::size_t line() const { return line_; }
  // Throws if the numbers read so far leave it open what their commas mean.
  void require_clear_commas();

 private:
  struct Header;

  Titles titles_in(std::string_view line, char separator);
  bool find_separator(std::string_view rows, std::size_t width, char likeliest);
  std::string_view skip_to_rows(Header& header);
  bool looks_like_row(std::string_view line, std::size_t least_numbers);
  void start_rows(std::string_view rows);

  bool extend();
  bool split_row();
  bool split_cells();
  void split_vectors();
  bool split_simple_row();
  bool skip_quotes();
  bool fit_row();
  bool is_comment(std::string_view line) const;
  double real_with_comma(std::string_view cell);

  TextBlocks text_;
  std::string window_, preamble_;
  std::string_view rest_;  // of the window
  char separator_ = ',';
  Cells cells_;
  std::vector<EcsvColumn> described_;
  std::size_t width_ = 0;          // of the header, up to its last name
  std::size_t least_numbers_ = 2;  // in the first row
  std::size_t line_ = 1, next_line_ = 1;
  std::size_t first_point_ = 0, first_comma_ = 0;  // the lines where each was first seen, or 0
  bool comma_is_decimal_ = false, has_comments_ = true;
  std::vector<std::size_t> commented_rows_;
};

// Whether the line starts with a spreadsheet's #DIV/0! or the like. That is no comment, and must
// not make a particle vanish.
bool is_spreadsheet_error(std::string_view line);

// The cell's number, if it is finite and its comma can only be a decimal mark.
std::optional<double> clear_number(std::string_view cell);

}  // namespace galsim
