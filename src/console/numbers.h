// Numbers on a command line, and what is said when they are wrong.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

#include "galsim_error.h"

namespace galsim {

// A wrong call, as opposed to a failure: programs exit with 2 and not 1.
class UsageError : public std::runtime_error {
 public:
  explicit UsageError(const std::string& message) : std::runtime_error(printable(message, "\n")) {}
};

// The whole of `text` must be the number. `name` is what the message calls it.
std::uint64_t parse_count(const std::string& name, const std::string& text,
                          std::uint64_t least = 0);
double parse_real(const std::string& name, const std::string& text);

}  // namespace galsim
