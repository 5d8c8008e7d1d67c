#include "workbench/wall_time.h"

#include <array>
#include <cstdlib>
#include <string_view>

#include "console/numbers.h"

namespace galsim::workbench {

double parse_wall_time(const std::string& text) {
  constexpr std::array<double, 4> units{1, 60, 3600, 86400};
  constexpr std::string_view separators = "::-";
  double seconds = 0;
  std::string rest = text;
  for (std::size_t field = 0; field < units.size(); ++field) {
    const std::size_t before = rest.find_last_not_of("0123456789.");
    const std::string digits = before == std::string::npos ? rest : rest.substr(before + 1);
    char* end = nullptr;
    seconds += units.at(field) * std::strtod(digits.c_str(), &end);
    if (digits.empty() || *end != '\0') break;
    if (before == std::string::npos && seconds > 0) return seconds;
    if (before == std::string::npos || field == separators.size()) break;
    if (rest[before] != separators[field]) break;
    rest.resize(before);
  }
  throw UsageError("--wall-time must be above 0, in seconds or as [DAYS-]HH:MM:SS, not '" + text +
                   "'");
}

}  // namespace galsim::workbench
