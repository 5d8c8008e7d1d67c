// Descriptions such as "nfw:mass=5,scale=10", by which users and checkpoints name a field or a
// force.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace galsim {

struct Parameter {
  enum Range { any, not_negative, positive };

  const char* name;
  Range range;
  std::optional<double> fallback = std::nullopt;  // if it may be left out
};

struct Described {
  std::vector<double> values;  // in the order of the parameters
  std::string text;            // the description again, with every digit that the values need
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
