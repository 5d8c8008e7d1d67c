// The names of methods and laws.
#include "text/names.h"

#include <array>

#include "solver.h"

namespace galsim {
namespace {

// In the order of the enumerations.
constexpr std::array method_names{"auto", "direct", "tree", "classic", "fmm"};
constexpr std::array law_names{"uppsala", "plummer", "austin", "gatech", "sudparis"};

}  // namespace

const char* name_of(Method method) { return method_names.at(static_cast<std::size_t>(method)); }
const char* name_of(Law law) { return law_names.at(static_cast<std::size_t>(law)); }

Method parse_method(const std::string& name) {
  return parse_name<Method>(method_names, name, "method");
}

Law parse_law(const std::string& name) { return parse_name<Law>(law_names, name, "law"); }

}  // namespace galsim
