// Descriptions such as "nfw:mass=5,scale=10", by which users and checkpoints name a field or a
// force.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "quantities.h"

namespace galsim {

struct Parameter {
  enum Range { any, not_negative, positive, not_zero, id };

  // Each of these returns the parameter with one more property.
  Parameter or_else(const char* value) const;
  Parameter optional() const;
  Parameter listed() const;

  const char* name;
  Range range;
  std::optional<Quantity> quantity{};  // none for a pure number
  const char* fallback = nullptr;      // its value if it is left out, which may bear a unit
  bool is_optional = false;            // it may be left out, and then has no value
  bool is_list = false;                // of values with spaces between them
};

struct Described {
  // The value of an optional parameter.
  std::optional<double> find(const std::string& name) const;

  std::vector<double> values;  // in the order of the parameters, without optional ones and lists
  std::string text;            // the description again, in plain numbers with all their digits
  std::map<std::string, double> optional_values{};
  std::map<std::string, std::vector<double>> lists{};
};

std::string kind_in(const std::string& description);

// Throws an Error that names what is unknown, missing or out of range. `noun` is what it calls the
// thing, as in "the field nfw". Values that bear a unit are converted to `units`.
Described parse_description(const std::string& description, const std::string& noun,
                            const std::vector<Parameter>& parameters,
                            const std::optional<UnitSystem>& units);
double parse_value(const Parameter& parameter, const std::string& text, const std::string& owner,
                   const std::optional<UnitSystem>& units = std::nullopt);

// As "logarithmic:speed=,core=[,flattening=1]".
std::string usage_of(const std::string& kind, const std::vector<Parameter>& parameters);

}  // namespace galsim
