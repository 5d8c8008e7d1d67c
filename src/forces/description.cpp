#include "forces/description.h"

#include <cmath>
#include <cstdint>

#include "text/exact_text.h"
#include "text/leading_real.h"
#include "text/names.h"
#include "text/words.h"

namespace galsim {

std::optional<double> Described::find(const std::string& name) const {
  const auto found = optional_values.find(name);
  return found != optional_values.end() ? std::optional(found->second) : std::nullopt;
}

std::string kind_in(const std::string& description) {
  return std::string(trimmed(std::string_view(description).substr(0, description.find(':'))));
}

double parse_value(const Parameter& parameter, const std::string& text, const std::string& owner) {
  const auto require = [&](bool holds, const char* rule) {
    if (holds) return;
    throw Error(owner + " needs " + parameter.name + " to be " + rule + ", not '" + text + "'");
  };
  const std::size_t plus = starts_with(text, "+") && !starts_with(text, "+-") ? 1 : 0;
  const auto [value, length] = leading_real(std::string_view(text).substr(plus));
  require(length > 0 && plus + length == text.size() && std::isfinite(value), "a finite number");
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
                            const std::vector<Parameter>& parameters) {
  const std::string kind = kind_in(description), owner = "the " + noun + " " + kind;
  std::vector<std::optional<double>> given(parameters.size());
  std::string_view list = description;
  for (take_until(list, ':'); !trimmed(list).empty();) {
    std::string_view item = take_until(list, ',');
    const std::string name(trimmed(take_until(item, '=')));
    const Parameter& parameter = row_called(parameters, name, "parameter of " + owner);
    std::optional<double>& value = given[static_cast<std::size_t>(&parameter - parameters.data())];
    if (value) throw Error(owner + " is given " + parameter.name + " twice");
    value = parse_value(parameter, std::string(trimmed(item)), owner);
  }

  Described described{{}, kind};
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const char* const name = parameters[k].name;
    const std::optional<double> value = given[k] ? given[k] : parameters[k].fallback;
    if (!value && parameters[k].is_optional) continue;
    if (!value) throw Error(owner + " needs " + name + ", as in " + usage_of(kind, parameters));
    if (parameters[k].is_optional) {
      described.optional_values[name] = *value;
    } else {
      described.values.push_back(*value);
    }
    if (!given[k]) continue;
    const bool is_first = described.text.size() == kind.size();
    described.text.append(is_first ? ":" : ",").append(name).append("=");
    described.text += parameters[k].range == Parameter::id
                          ? std::to_string(static_cast<std::int64_t>(*value))
                          : exact_text(*value);
  }
  return described;
}

std::string usage_of(const std::string& kind, const std::vector<Parameter>& parameters) {
  std::string text = kind;
  for (const Parameter& parameter : parameters) {
    const std::string item =
        (&parameter == parameters.data() ? ":" : ",") + std::string(parameter.name) + "=";
    if (parameter.fallback) {
      text += "[" + item + exact_text(*parameter.fallback) + "]";
    } else {
      text += parameter.is_optional ? "[" + item + "]" : item;
    }
  }
  return text;
}

}  // namespace galsim
