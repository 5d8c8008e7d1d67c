// What a program prints for --version.
#pragma once

#include <string>

#include "galsim_version.h"
#include "simd/isa.h"

namespace galsim {

inline std::string version_line(const std::string& program) {
  return program + " " + version + " (instruction set: " + isa_name(chosen_isa()) + ")";
}

}  // namespace galsim
