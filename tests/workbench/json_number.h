// Reading what `gal ... --json` prints.
#pragma once

#include <stdexcept>
#include <string>

namespace galsim::test {

inline double json_number(const std::string& json, const std::string& name) {
  const std::string key = '"' + name + "\": ";
  const std::size_t at = json.find(key);
  if (at == std::string::npos) throw std::runtime_error("no " + name + " in " + json);
  return std::stod(json.substr(at + key.size()));
}

}  // namespace galsim::test
