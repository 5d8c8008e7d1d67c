#include "text/leading_real.h"

#include <fast_float/fast_float.h>

namespace galsim {

LeadingReal leading_real(std::string_view text) {
  double value = 0;
  const char* const end = fast_float::from_chars(text.data(), text.data() + text.size(), value).ptr;
  return {value, static_cast<std::size_t>(end - text.data())};
}

}  // namespace galsim
