#include "workbench/command.h"

#include <cmath>
#include <cstdlib>

namespace galsim::workbench {

std::optional<double> Arguments::real(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  return parse_real(name, text(name));
}

std::optional<double> Arguments::quantity(const std::string& name, Quantity kind,
                                          const std::optional<UnitSystem>& units) const {
  if (!has(name)) return std::nullopt;
  return as_usage([&] { return parse_quantity(name, text(name), kind, units); });
}

std::vector<double> Arguments::quantities(const std::string& name, Quantity kind,
                                          const std::optional<UnitSystem>& units) const {
  if (!has(name)) return {};
  return as_usage([&] { return parse_quantities(name, text(name), kind, units); });
}

std::optional<std::uint64_t> Arguments::count(const std::string& name, std::uint64_t least) const {
  if (!has(name)) return std::nullopt;
  const std::string given = text(name);
  char* end = nullptr;
  const double value = std::strtod(given.c_str(), &end);
  const bool exact = *end == '\0' && value == std::floor(value) && value <= 0x1p52;
  if (exact && value >= static_cast<double>(least)) return static_cast<std::uint64_t>(value);
  return parse_count(name, given, least);
}

}  // namespace galsim::workbench
