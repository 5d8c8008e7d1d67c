#include "data/units.h"

#include <cmath>
#include <utility>

#include "galsim_error.h"
#include "text/exact_text.h"
#include "text/leading_real.h"
#include "text/words.h"

namespace galsim {
namespace {

constexpr double year = 365.25 * day;

struct BaseUnit {
  Quantity quantity;
  double size;
  std::string_view names;  // the first is the one that we write
};

constexpr BaseUnit base_units[] = {
    {Quantity::length, 1e3 * parsec, "kpc kiloparsec kiloparsecs"},
    {Quantity::length, 1e6 * parsec, "Mpc megaparsec megaparsecs"},
    {Quantity::length, 1e9 * parsec, "Gpc"},
    {Quantity::length, parsec, "pc parsec parsecs"},
    {Quantity::length, astronomical_unit, "au astronomicalunit astronomicalunits"},
    {Quantity::length, kilometre, "km kilometre kilometres kilometer kilometers"},
    {Quantity::length, 100, "m metre metres meter meters"},
    {Quantity::length, 1, "cm"},
    {Quantity::length, 2.99792458e10 * year, "ly lyr lightyear lightyears"},
    {Quantity::length, 6.957e10, "Rsun rsol solrad"},
    {Quantity::length, 7.1492e9, "Rjup rjupiter jupiterrad jupiterradii rj"},
    {Quantity::length, 6.3781e8, "Rearth earthrad earthradii"},
    {Quantity::mass, solar_mass,
     "Msun msol msolar solmass solarmass solarmasses solar sun sol suns modot mo"},
    {Quantity::mass, kilogram, "kg kilogram kilograms"},
    {Quantity::mass, 1, "g gram grams"},
    {Quantity::mass, 3.986004e20 / newtons_constant, "Mearth earthmass earthmasses earth earths"},
    {Quantity::mass, 1.2668653e23 / newtons_constant, "Mjup mjupiter jupitermass jupitermasses mj"},
    {Quantity::time, 1, "s sec second seconds"},
    {Quantity::time, day, "day days d"},
    {Quantity::time, year, "yr yrs year years"},
    {Quantity::time, 1e6 * year, "Myr myrs"},
    {Quantity::time, 1e9 * year, "Gyr gyrs"},
    {Quantity::time, 1e3 * year, "kyr"},
    {Quantity::time, 3600, "h hr hour hours"},
    {Quantity::time, 60, "min minute minutes"},
    {Quantity::angle, degree, "deg degree degrees \u00b0"},
    {Quantity::angle, 1, "rad radian radians"},
};

std::string usual_name(const BaseUnit& unit) {
  return std::string(unit.names.substr(0, unit.names.find(' ')));
}

// In lower case, without TeX's marks, and with plain characters for symbols.
std::string plain_spelling(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> plain_forms[] = {
      {"\\mathrm", ""}, {"\\rm", ""},      {"\\,", " "},      {"\\times", "x"},
      {"\u00d7", "x"},  {"\u2609", "sun"}, {"\u2299", "sun"}, {"\u2295", "earth"},
      {"\u207b", "-"},  {"\u00b9", "1"},   {"\u00b2", "2"},   {"\u00b3", "3"},
      {"\u00b7", " "},  {"**", "^"},       {"\\", ""},        {"$", ""},
      {"{", ""},        {"}", ""}};
  std::string plain = lower_case(text);
  for (const auto& [odd, usual] : plain_forms) {
    for (std::size_t at = 0; (at = plain.find(odd, at)) != plain.npos;) {
      plain.replace(at, odd.size(), usual);
    }
  }
  return plain;
}

void skip(std::string_view& text, std::string_view marks) {
  text.remove_prefix(std::min(text.find_first_not_of(marks), text.size()));
}

double take_number(std::string_view& text, double otherwise) {
  if (text.empty() || is_letter(text[0])) return otherwise;
  const auto [value, length] = leading_real(text);
  text.remove_prefix(length);
  return length > 0 ? value : otherwise;
}

// 1e10, 10^10 or 2.5 x 10^5.
double take_factor(std::string_view& text) {
  double factor = 1;
  for (int part = 0; part < 2; ++part) {
    skip(text, " _*x");
    const double number = take_number(text, 1);
    const bool has_power = starts_with(text, "^");
    if (has_power) skip(text, "^+");
    factor *= has_power ? std::pow(number, take_number(text, NAN)) : number;
  }
  return factor;
}

// How much of the text spells the name, with any spaces and underscores in it; 0 if it does not.
std::size_t spelt_length(std::string_view text, std::string_view name) {
  std::size_t at = 0;
  for (const char letter : lower_case(name)) {
    while (at > 0 && at < text.size() && (text[at] == ' ' || text[at] == '_')) ++at;
    if (at == text.size() || text[at++] != letter) return 0;
  }
  return at;
}

const BaseUnit* take_base_unit(std::string_view& text) {
  const BaseUnit* found = nullptr;
  std::size_t longest = 0;
  for (const BaseUnit& unit : base_units) {
    for (const std::string_view name : split(unit.names, ' ')) {
      const std::size_t length = spelt_length(text, name);
      if (length > longest) found = &unit;
      longest = std::max(longest, length);
    }
  }
  text.remove_prefix(longest);
  return found;
}

// The slash may be spelt out, as in au_per_day and mps, or be missing, as in kms and km_s.
void skip_slash(std::string_view& text) {
  skip(text, " _.*-/");
  if (starts_with(text, "p")) text.remove_prefix(starts_with(text, "per") ? 3 : 1);
  skip(text, " _-");
}

// A unit of this quantity, to this power or its inverse.
std::optional<double> take_power(std::string_view& text, Quantity quantity, int power) {
  skip(text, " _*");
  const BaseUnit* unit = take_base_unit(text);
  if (unit == nullptr || unit->quantity != quantity) return std::nullopt;
  skip(text, "^");
  if (std::abs(take_number(text, 1)) != power) return std::nullopt;
  return std::pow(unit->size, power);
}

bool is_positive(double value) { return value > 0 && std::isfinite(value); }

// Takes "/h" off a unit's end.
bool take_hubble(std::string_view& unit) {
  const bool has_it = unit.size() > 2 && unit.substr(unit.size() - 2) == "/h";
  if (has_it) unit.remove_suffix(2);
  return has_it;
}

}  // namespace

std::optional<double> parse_unit(std::string_view text, Quantity quantity) {
  constexpr std::size_t longest = 80;
  if (text.size() > longest) return std::nullopt;
  const std::string plain = plain_spelling(trimmed(text));
  text = plain;
  const double factor = take_factor(text);
  std::optional<double> above, below = 1;
  if (quantity == Quantity::velocity || quantity == Quantity::gm) {
    above = take_power(text, Quantity::length, quantity == Quantity::gm ? 3 : 1);
    skip_slash(text);
    below = take_power(text, Quantity::time, quantity == Quantity::gm ? 2 : 1);
  } else {
    above = take_power(text, quantity, 1);
    if (contains(plain.substr(plain.find_last_of("abcdefghijklmnopqrstuvwxyz") + 1), "-"))
      return {};
  }
  if (!above || !below || !text.empty() || !is_positive(factor * *above / *below)) return {};
  return factor * *above / *below;
}

bool is_ambiguous_unit(std::string_view text) { return contains(text, "mpc"); }

std::string unit_text(double size, Quantity quantity, double tolerance) {
  std::vector<std::pair<std::string, double>> named;
  for (const BaseUnit& unit : base_units) {
    if (unit.quantity == quantity) named.emplace_back(usual_name(unit), unit.size);
    if (quantity != Quantity::velocity || unit.quantity != Quantity::length) continue;
    for (const BaseUnit& time : base_units) {
      if (time.quantity != Quantity::time) continue;
      named.emplace_back(usual_name(unit) + "/" + usual_name(time), unit.size / time.size);
    }
  }
  const auto is_near = [&](double other) { return std::abs(other / size - 1) <= tolerance; };
  for (const auto& [name, unit] : named) {
    if (is_near(unit)) return name;
  }
  for (const auto& [name, unit] : named) {
    const int power = static_cast<int>(std::lround(std::log10(size) - std::log10(unit)));
    if (quantity != Quantity::velocity && is_near(std::pow(10.0, power) * unit)) {
      return "1e" + std::to_string(power) + " " + name;
    }
  }
  const bool is_length = quantity == Quantity::length, is_mass = quantity == Quantity::mass;
  if (tolerance < 1e-6) return exact_text(size) + (is_length ? " cm" : is_mass ? " g" : " cm/s");
  const double usual = is_length ? 1e3 * parsec : is_mass ? solar_mass : kilometre;
  return rounded(size / usual, 4) + (is_length ? " kpc" : is_mass ? " Msun" : " km/s");
}

bool is_usable(const UnitSystem& units) {
  return is_positive(units.length) && is_positive(units.mass) && is_positive(units.velocity) &&
         is_positive(units.time()) && is_positive(units.G());
}

UnitSystem parse_units(const std::string& text) {
  std::vector<std::string_view> parts = split(text, ',');
  if (parts.size() != 3) {
    throw Error(
        "units are a length, a mass, and a velocity or a time, as in kpc,1e10Msun,km/s or "
        "au,Msun,yr; not '" +
        text + "'");
  }
  if (is_ambiguous_unit(text)) throw Error(std::string(ambiguous_unit) + "; write 1e-3pc or Mpc");
  if (take_hubble(parts[0]) != take_hubble(parts[1])) {
    throw Error("G does not depend on h only if both length and mass are divided by it");
  }
  const auto required = [](std::optional<double> size, std::string_view part, const char* what) {
    if (!size) throw Error("'" + std::string(part) + "' is no unit of " + what);
    return *size;
  };
  UnitSystem units;
  units.length = required(parse_unit(parts[0], Quantity::length), parts[0],
                          "length, such as cm, m, km, au, pc, kpc or Mpc");
  units.mass = required(parse_unit(parts[1], Quantity::mass), parts[1],
                        "mass, such as g, kg, Mearth, Mjup, Msun or 1e10Msun");
  const std::optional<double> time = parse_unit(parts[2], Quantity::time);
  units.velocity = time ? units.length / *time
                        : required(parse_unit(parts[2], Quantity::velocity), parts[2],
                                   "velocity or time, such as km/s, au/day, s, day, yr or Myr");
  if (!is_usable(units)) throw Error("G is out of range in the units '" + text + "'");
  return units;
}

std::string name_of(const UnitSystem& units) {
  constexpr double tolerance = 5e-4;  // codes differ so much in their solar mass
  return unit_text(units.length, Quantity::length, tolerance) + ", " +
         unit_text(units.mass, Quantity::mass, tolerance) + ", " +
         unit_text(units.velocity, Quantity::velocity, tolerance);
}

}  // namespace galsim
