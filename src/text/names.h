// From a name to its place in a list of choices.
#pragma once

#include <cstddef>
#include <string>

#include "galsim_error.h"

namespace galsim {

// `names` are in the order of the enumeration. Throws an Error that lists them.
template <class Enumeration, class Names>
Enumeration parse_name(const Names& names, const std::string& name, const std::string& kind) {
  std::string choices;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (name == names[k]) return static_cast<Enumeration>(k);
    choices.append(k > 0 ? ", " : "").append(names[k]);
  }
  throw Error("the " + kind + " must be one of " + choices + ", not '" + name + "'");
}

}  // namespace galsim
