// Choosing one of the times in a table.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/tables/csv_table.h"
#include "formats/tables/titles.h"

namespace galsim {

// Whether the user's text spells this number, but for rounding.
bool is_time(std::string_view wanted, double time);

class TableTimes {
 public:
  // The times are in the columns of times and dates, or without any in those of steps.
  TableTimes(CsvTable& table, const std::vector<Title>& titles);

  // From now on is_chosen() holds only for the rows of this time. Throws an Error if there are
  // none.
  void choose(const std::string& wanted, const std::string& path);
  bool has_choice() const { return chosen_.has_value(); }
  // Of the table's latest row.
  bool is_chosen() const { return !chosen_ || matches(*chosen_); }

  // As "0, 1 and 2". It rewinds the table.
  std::string list();

 private:
  bool matches(std::size_t place) const;

  CsvTable& table_;
  std::vector<std::size_t> places_;
  std::optional<std::size_t> chosen_;
  std::string wanted_;
};

// As "a, b, c and 5 more".
std::string some_of(std::vector<std::string> words);

}  // namespace galsim
