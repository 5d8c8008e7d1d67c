#include "formats/tables/table_times.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "text/names.h"
#include "text/words.h"

namespace galsim {

bool is_time(std::string_view wanted, double time) {
  const std::optional<double> number = to_real(wanted);
  return number && std::abs(*number - time) <= 1e-14 * std::abs(time);
}

std::string some_of(std::vector<std::string> words) {
  constexpr std::size_t most = 8;
  if (words.size() > most) {
    words[most - 1] = std::to_string(words.size() - most + 1) + " more";
    words.resize(most);
  }
  return listed(words, " and ");
}

TableTimes::TableTimes(CsvTable& table, const std::vector<Title>& titles) : table_(table) {
  const auto add = [&](const char* column, std::optional<Title::Kind> kind) {
    for (std::size_t k = 0; k < titles.size(); ++k) {
      if (kind ? titles[k].kind == *kind : titles[k].column == column) places_.push_back(k);
    }
  };
  add("time", std::nullopt);
  add("", Title::date);
  if (!places_.empty()) return;
  add("timeidx", std::nullopt);
  add("", Title::step);
}

bool TableTimes::matches(std::size_t place) const {
  std::string cell(table_.cell(place));
  if (cell == wanted_) return true;
  std::replace(cell.begin(), cell.end(), ',', '.');
  const std::optional<double> number = to_real(cell);
  return number && is_time(wanted_, *number);
}

void TableTimes::choose(const std::string& wanted, const std::string& path) {
  wanted_ = wanted;
  for (const std::size_t place : places_) {
    for (table_.rewind(); !chosen_ && table_.next_row();) {
      if (matches(place)) chosen_ = place;
    }
  }
  if (chosen_ || (places_.empty() && is_time(wanted, 0))) return;
  throw Error("'" + path + "' has no rows of the time " + wanted + ", but " +
              (places_.empty() ? "no column of times at all" : "only of " + list()));
}

std::string TableTimes::list() {
  std::set<std::string, std::less<>> seen;
  std::vector<std::string> times;
  for (table_.rewind(); !places_.empty() && table_.next_row();) {
    const std::string_view cell = table_.cell(places_[0]).substr(0, 40);
    if (seen.emplace(cell).second) times.emplace_back(cell);
  }
  table_.rewind();
  return some_of(std::move(times));
}

}  // namespace galsim
