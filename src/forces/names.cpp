// The names of methods and laws.
#include <array>

#include "galsim_error.h"
#include "solver.h"

namespace galsim {
namespace {

// In the order of the enumerations.
constexpr std::array method_names{"auto", "direct", "tree", "classic", "fmm"};
constexpr std::array law_names{"uppsala", "plummer", "austin", "gatech", "sudparis"};

template <class Names>
std::size_t find_name(const Names& names, const std::string& name, const std::string& kind) {
  std::string choices;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (name == names[k]) return k;
    choices += std::string(k > 0 ? ", " : "") + names[k];
  }
  throw Error("the " + kind + " must be one of " + choices + ", not '" + name + "'");
}

}  // namespace

const char* name_of(Method method) { return method_names.at(static_cast<std::size_t>(method)); }
const char* name_of(Law law) { return law_names.at(static_cast<std::size_t>(law)); }

Method parse_method(const std::string& name) {
  return static_cast<Method>(find_name(method_names, name, "method"));
}

Law parse_law(const std::string& name) {
  return static_cast<Law>(find_name(law_names, name, "law"));
}

}  // namespace galsim
