// Whether a file whose G is taken as 1 looks dimensional.
#pragma once

#include <optional>
#include <string>

#include "particle_files.h"

namespace galsim {

struct SignOfUnits {
  std::string text;  // as "has speeds that suit a G near 7e-11"
  const char* likely_units;
};

// Nothing if the file states its G, or looks dimensionless. It reads some particles. An external
// field may account for any speeds.
std::optional<SignOfUnits> sign_of_units(ParticleReader& input, bool has_external_field = false);

}  // namespace galsim
