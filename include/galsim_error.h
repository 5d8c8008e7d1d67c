// The one exception that the library throws.
#pragma once

#include <stdexcept>

namespace galsim {

// Bad input, a failed read or write, or a run gone non-finite. what() names the cause in one line.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace galsim
