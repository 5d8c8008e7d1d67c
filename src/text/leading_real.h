// The number at the start of a text, correctly rounded, whatever the locale.
#pragma once

#include <cstddef>
#include <string_view>

namespace galsim {

struct LeadingReal {
  double value = 0;        // 0 or infinite, with its sign, beyond the range of a double
  std::size_t length = 0;  // 0 if the text does not start with a number
};

// Takes what std::from_chars takes: no space, plus sign or hexadecimal.
LeadingReal leading_real(std::string_view text);

}  // namespace galsim
