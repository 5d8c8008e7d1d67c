#include "formats/tables/horizons_mass.h"

#include <algorithm>
#include <cmath>

#include "data/de440.h"
#include "data/units.h"
#include "galsim_error.h"
#include "text/leading_real.h"
#include "text/words.h"

namespace galsim {
namespace {

std::optional<long> whole_number(std::string_view text) {
  constexpr std::size_t most_digits = 9;
  const bool is_one = !text.empty() && text.size() <= most_digits &&
                      std::all_of(text.begin(), text.end(), is_digit);
  return is_one ? std::optional(std::stol(std::string(text))) : std::nullopt;
}

// Older pages write 126,686,511, and those of small moons "1.08 (10^-4)" or "1.08 x 10^16".
std::optional<double> leading_value(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" ~"), text.size()));
  std::string plain;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const bool separates_thousands = text[k] == ',' && whole_number(text.substr(k + 1, 3));
    if (!separates_thousands) plain += text[k];
  }
  const auto [value, length] = leading_real(plain);
  if (length == 0) return std::nullopt;
  const std::string_view rest = trimmed(std::string_view(plain).substr(length));
  for (const std::string_view power : {"(10^", "x 10^", "x10^"}) {
    if (starts_with(rest, power))
      return value * std::pow(10, leading_real(rest.substr(power.size())).value);
  }
  return value;
}

// One of the physical data, as "GM, km^3/s^2 = 398600.4" or "Mass x10^23 (kg) = 6.4171", in cm, g
// and s. Its name starts a field, unlike in "m = w^2a^3/GM = 0.089".
std::optional<double> datum(std::string_view preamble, std::string_view key, Quantity quantity) {
  constexpr std::size_t longest_unit = 40;
  for (std::size_t at = 0; (at = preamble.find(key, at)) != preamble.npos;) {
    const bool starts_field = at == 0 || contains("\n \t", preamble.substr(at - 1, 1));
    std::string_view rest = preamble.substr(at += key.size(), 3 * longest_unit);
    rest = take_until(rest, '\n');
    if (!starts_field || rest.find('=') > longest_unit) continue;
    std::string unit(take_until(rest, '='));
    if (const std::size_t word = unit.find("planet"); word != unit.npos) unit.erase(word, 6);
    std::replace_if(
        unit.begin(), unit.end(), [](char c) { return c == ',' || c == '(' || c == ')'; }, ' ');
    const bool is_bare_gm = trimmed(unit).empty() && quantity == Quantity::gm;
    const std::optional<double> size = parse_unit(is_bare_gm ? "km^3/s^2" : unit, quantity);
    const std::optional<double> value = leading_value(rest);
    if (size && value && *value > 0 && std::isfinite(*value * *size)) return *value * *size;
  }
  return std::nullopt;
}

bool are_within(double factor, double a, double b) { return a < factor * b && b < factor * a; }

}  // namespace

std::optional<long> naif_id_of(std::string_view body) {
  constexpr long first_asteroid = 2'000'000;
  std::string_view id = body.substr(std::min(body.rfind('('), body.size()));
  take_until(id, '(');
  if (const auto number = whole_number(take_until(id, ')'))) return number;
  const auto asteroid = whole_number(body.substr(0, body.find(' ')));
  return asteroid ? std::optional(first_asteroid + *asteroid) : std::nullopt;
}

double horizons_mass(std::string_view preamble, const std::string& body) {
  constexpr double kg_per_gm = 1 / newtons_constant / kilogram;
  const double by_gm = datum(preamble, "GM", Quantity::gm).value_or(0) * kg_per_gm;
  const double stated = datum(preamble, "Mass", Quantity::mass).value_or(0) / kilogram;
  const double known =
      de440_gm(naif_id_of(body).value_or(0)).value_or(0) * std::pow(kilometre, 3) * kg_per_gm;
  const auto clash = [&](double a, const char* other, double b) {
    return Error("Horizons gives " + body + " a mass of " + rounded(a, 4) + " kg, but " + other +
                 " " + rounded(b, 4) + " kg; correct its GM or its Mass");
  };
  if (by_gm > 0 && stated > 0) {
    if (are_within(1.1, by_gm, stated)) return by_gm;
    if (are_within(1.1, known, by_gm) || are_within(1.1, known, stated)) return known;
    throw clash(stated, "its GM gives", by_gm);
  }
  const double given = std::max(by_gm, stated);
  if (given > 0 && known > 0 && !are_within(10, given, known))
    throw clash(given, "DE440 has", known);
  return given > 0 ? given : known;
}

}  // namespace galsim
