#include "forces/description.h"

#include <cmath>
#include <cstdint>

#include "text/exact_text.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {

Parameter Parameter::or_else(const char* value) const {
  return {name, range, quantity, value, is_optional, is_list};
}
Parameter Parameter::optional() const { return {name, range, quantity, fallback, true, is_list}; }
Parameter Parameter::listed() const { return {name, range, quantity, fallback, is_optional, true}; }

std::optional<double> Described::find(const std::string& name) const {
  const auto found = optional_values.find(name);
  return found != optional_values.end() ? std::optional(found->second) : std::nullopt;
}

std::string kind_in(const std::string& description) {
  return std::string(trimmed(std::string_view(description).substr(0, description.find(':'))));
}

double parse_value(const Parameter& parameter, const std::string& text, const std::string& owner,
                   const std::optional<UnitSystem>& units) {
  const auto require = [&](bool holds, const char* rule) {
    if (holds) return;
    throw Error(owner + " needs " + parameter.name + " to be " + rule + ", not '" + text + "'");
  };
  const std::optional<double> plain = plain_number(text);
  require(plain || parameter.quantity, "a finite number");
  const double value =
      plain ? *plain
            : parse_quantity(parameter.name + (" of " + owner), text, *parameter.quantity, units);
  require(parameter.range != Parameter::not_negative || value >= 0, "0 or more");
  require(parameter.range != Parameter::positive || value > 0, "above 0");
  require(parameter.range != Parameter::not_zero || value != 0, "other than 0");
  // From 2^53 on, neighbouring ids round to the same double.
  require(
      parameter.range != Parameter::id || (value == std::floor(value) && std::abs(value) < 0x1p53),
      "an id, which here is a whole number of a size below 2^53");
  return value;
}

Described parse_description(const std::string& description, const std::string& noun,
                            const std::vector<Parameter>& parameters,
                            const std::optional<UnitSystem>& units) {
  const std::string kind = kind_in(description), owner = "the " + noun + " " + kind;
  std::map<std::string, std::string> given;
  std::string_view list = description;
  for (take_until(list, ':'); !trimmed(list).empty();) {
    std::string_view item = take_until(list, ',');
    const std::string name(trimmed(take_until(item, '=')));
    const Parameter& parameter = row_called(parameters, name, "parameter of " + owner);
    if (!given.emplace(parameter.name, trimmed(item)).second)
      throw Error(owner + " is given " + parameter.name + " twice");
  }

  Described described{{}, kind};
  for (const Parameter& parameter : parameters) {
    const char* const name = parameter.name;
    // A fallback that bears a unit is written out, since a checkpoint is read without the units.
    const bool has_plain_fallback = parameter.fallback && plain_number(parameter.fallback);
    if (parameter.fallback && !has_plain_fallback && units) given.emplace(name, parameter.fallback);
    if (given.count(name) == 0) {
      if (has_plain_fallback) {
        described.values.push_back(parse_value(parameter, parameter.fallback, owner));
      } else if (!parameter.is_optional) {
        throw Error(owner + " needs " + name + ", as in " + usage_of(kind, parameters) +
                    (parameter.fallback ? ", unless the particles are given --units" : ""));
      }
      continue;
    }
    const bool is_first = described.text.size() == kind.size();
    described.text.append(is_first ? ":" : ",").append(name).append("=");
    if (parameter.is_list) {
      std::vector<double>& values = described.lists[name];
      for (const std::string_view word : split(given[name], ' ')) {
        if (word.empty()) continue;
        values.push_back(parse_value(parameter, std::string(word), owner, units));
        described.text.append(values.size() > 1 ? " " : "").append(exact_text(values.back()));
      }
      continue;
    }
    const double value = parse_value(parameter, given[name], owner, units);
    (parameter.is_optional ? described.optional_values[name] : described.values.emplace_back()) =
        value;
    described.text += parameter.range == Parameter::id
                          ? std::to_string(static_cast<std::int64_t>(value))
                          : exact_text(value);
  }
  return described;
}

std::string usage_of(const std::string& kind, const std::vector<Parameter>& parameters) {
  std::string text = kind;
  for (const Parameter& parameter : parameters) {
    const std::string item =
        (&parameter == parameters.data() ? ":" : ",") + std::string(parameter.name) + "=";
    if (parameter.fallback) {
      text += "[" + item + parameter.fallback + "]";
    } else {
      text += parameter.is_optional ? "[" + item + "]" : item;
    }
  }
  return text;
}

}  // namespace galsim
