#include "quantities.h"

#include <cmath>

#include "data/units.h"
#include "galsim_error.h"
#include "text/leading_real.h"
#include "text/words.h"

namespace galsim {
namespace {

// The number, and what follows it.
std::pair<std::optional<double>, std::string_view> number_and_unit(std::string_view text) {
  text = trimmed(text);
  if (starts_with(text, "+") && !starts_with(text, "+-")) text.remove_prefix(1);
  const auto [value, length] = leading_real(text);
  if (length == 0 || !std::isfinite(value)) return {std::nullopt, text};
  return {value, trimmed(text.substr(length))};
}

// From km/s/kpc, /Gyr or rad/Myr, in radians a second.
std::optional<double> parse_frequency(std::string_view unit) {
  const std::size_t slash = unit.rfind('/');
  if (slash == unit.npos) return std::nullopt;
  const std::string_view above = unit.substr(0, slash), below = unit.substr(slash + 1);
  const std::optional<double> speed = parse_unit(above, Quantity::velocity);
  const std::optional<double> numerator = speed           ? speed
                                          : above.empty() ? std::optional(1.0)
                                                          : parse_unit(above, Quantity::angle);
  const auto denominator = parse_unit(below, speed ? Quantity::length : Quantity::time);
  return numerator && denominator ? std::optional(*numerator / *denominator) : std::nullopt;
}

struct Dimension {
  const char* example;
  double unit;  // of plain numbers, in cgs
};

Dimension dimension_of(Quantity quantity, const UnitSystem& units) {
  switch (quantity) {
    case Quantity::length:
      return {"a length such as 8kpc", units.length};
    case Quantity::mass:
      return {"a mass such as 1e10Msun", units.mass};
    case Quantity::velocity:
      return {"a velocity such as 220km/s", units.velocity};
    case Quantity::time:
      return {"a time such as 2Gyr", units.time()};
    case Quantity::frequency:
      return {"a frequency such as 40km/s/kpc", 1 / units.time()};
    case Quantity::angle:
      return {"an angle such as 30deg", degree};
    case Quantity::gm:
      break;
  }
  return {"a GM such as 4e5km^3/s^2", units.length * units.velocity * units.velocity};
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  const auto [value, unit] = number_and_unit(text);
  return unit.empty() ? value : std::nullopt;
}

double parse_quantity(const std::string& name, const std::string& text, Quantity quantity,
                      const std::optional<UnitSystem>& units) {
  const auto [value, unit] = number_and_unit(text);
  if (value && unit.empty()) return *value;
  if (is_ambiguous_unit(unit)) throw Error(name + ": " + ambiguous_unit + "; write pc or Mpc");
  const Dimension dimension = dimension_of(quantity, units.value_or(UnitSystem{}));
  // A unit with a factor of its own would make a number of the likes of 1.5.2kpc.
  const bool has_factor = unit.find_first_of("0123456789.+-^") == 0;
  const std::optional<double> size =
      quantity == Quantity::frequency ? parse_frequency(unit) : parse_unit(unit, quantity);
  const double result = value && size && !has_factor ? *value * (*size / dimension.unit) : NAN;
  if (!std::isfinite(result)) {
    throw Error(name + " must be a finite number or " + dimension.example + ", not '" + text + "'");
  }
  if (units || quantity == Quantity::angle) return result;
  throw Error(name + " is given as '" + text +
              "', but the particles have no physical units to convert that to; give a plain "
              "number, or give their units with --units");
}

std::vector<double> parse_quantities(const std::string& name, const std::string& text,
                                     Quantity quantity, const std::optional<UnitSystem>& units) {
  std::vector<double> values;
  bool has_unit = false, has_plain = false;
  for (const std::string_view part : split(text, ',')) {
    values.push_back(parse_quantity(name, std::string(part), quantity, units));
    const std::optional<double> plain = plain_number(part);
    has_unit = has_unit || !plain;
    has_plain = has_plain || plain.value_or(0) != 0;  // 0 is the same in any unit
  }
  if (has_unit && has_plain) {
    throw Error("only some numbers of " + name + " " + text + " have a unit; give each its own");
  }
  return values;
}

}  // namespace galsim
