// Descriptions such as "nfw:mass=5,scale=10", by which users and checkpoints name a field or a
// force.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace galsim {

struct Parameter {
  enum Range { any, not_negative, positive, not_zero, id };

  // One that may be left out, and then has no value.
  static Parameter optional(const char* name, Range range) { return {name, range, {}, true}; }

  const char* name;
  Range range;
  std::optional<double> fallback = std::nullopt;  // its value if it is left out
  bool is_optional = false;
};

struct Described {
  // The value of an optional parameter.
  std::optional<double> find(const std::string& name) const;

  std::vector<double> values;  // in the order of the parameters, without the optional ones
  std::string text;            // the description again, with every digit that the values need
  std::map<std::string, double> optional_values{};
};

std::string kind_in(const std::string& description);

// Throws an Error that names what is unknown, missing or out of range. `noun` is what it calls the
// thing, as in "the field nfw".
Described parse_description(const std::string& description, const std::string& noun,
                            const std::vector<Parameter>& parameters);
double parse_value(const Parameter& parameter, const std::string& text, const std::string& owner);

// As "logarithmic:speed=,core=[,flattening=1]".
std::string usage_of(const std::string& kind, const std::vector<Parameter>& parameters);

}  // namespace galsim
