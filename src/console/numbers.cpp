#include "console/numbers.h"

#include <cerrno>
#include <cmath>
#include <cstdlib>

namespace galsim {

std::uint64_t parse_count(const std::string& name, const std::string& text, std::uint64_t least) {
  char* end = nullptr;
  errno = 0;
  const long long value = std::strtoll(text.c_str(), &end, 10);
  if (errno == ERANGE && value > 0) throw UsageError(name + " is too large: " + text);
  if (text.empty() || *end != '\0' || value < 0 || static_cast<std::uint64_t>(value) < least) {
    throw UsageError(name + " must be a whole number, " + std::to_string(least) +
                     " or more, not '" + text + "'");
  }
  return static_cast<std::uint64_t>(value);
}

double parse_real(const std::string& name, const std::string& text) {
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || !std::isfinite(value)) {
    throw UsageError(name + " must be a finite number, not '" + text + "'");
  }
  return value;
}

}  // namespace galsim
