// A model's size and place, from values that may bear units.
#include <algorithm>

#include "galsim_error.h"
#include "models.h"
#include "models/scaling.h"
#include "quantities.h"
#include "text/words.h"

namespace galsim {
namespace {

struct ScaleValue {
  const char* flag;
  const std::string& text;
  Quantity quantity;

  bool bears_unit() const {
    const std::vector<std::string_view> parts = split(text, ',');
    return !text.empty() && !std::all_of(parts.begin(), parts.end(), plain_number);
  }
  bool is_zero() const {
    const std::vector<std::string_view> parts = split(text, ',');
    return std::all_of(parts.begin(), parts.end(),
                       [](auto part) { return plain_number(part) == 0; });
  }
};

}  // namespace

void parse_scale(Model model, const ScaleTexts& texts, ModelOptions& options) {
  const ScaleValue mass{"--mass", texts.mass, Quantity::mass},
      radius{"--radius", texts.radius, Quantity::length},
      softening{"--softening", texts.softening, Quantity::length},
      position{"--position", texts.position, Quantity::length},
      velocity{"--velocity", texts.velocity, Quantity::velocity};
  const std::array values{mass, radius, softening, position, velocity};

  if (!texts.units.empty()) options.units = parse_units(texts.units);
  std::optional<UnitSystem> units = options.units ? options.units : own_units(model);
  const bool chooses_units = !units && std::any_of(values.begin(), values.end(),
                                                   [](auto& value) { return value.bears_unit(); });
  if (chooses_units) units = options.units = models::galactic_units;

  const auto parse_one = [&](const ScaleValue& value, std::optional<double>& to) {
    if (!value.text.empty()) to = parse_quantity(value.flag, value.text, value.quantity, units);
  };
  const auto parse_list = [&](const ScaleValue& value, std::vector<double>& to) {
    if (!value.text.empty()) to = parse_quantities(value.flag, value.text, value.quantity, units);
  };
  parse_one(mass, options.mass);
  parse_one(radius, options.radius);
  parse_one(softening, options.softening);
  parse_list(position, options.position);
  parse_list(velocity, options.velocity);
  if (!chooses_units) return;

  for (const ScaleValue& value : values) {
    if (value.text.empty() || value.bears_unit() || value.is_zero()) continue;
    throw Error(std::string("other values have units, but ") + value.flag + " " + value.text +
                " has none; give it one, or give --units for plain numbers");
  }
  if (!options.radius || !(options.mass || options.mass_function)) {
    throw Error("a model in physical units needs both --mass and --radius with a unit each");
  }
}

}  // namespace galsim
