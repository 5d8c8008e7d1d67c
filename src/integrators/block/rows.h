// A view of some consecutive rows.
#pragma once

#include <cstddef>

#include "forces/terms/other_forces.h"

namespace galsim::block {

inline Bodies rows_of(const Bodies& bodies, std::size_t begin, std::size_t end) {
  return galsim::rows_of(MovingBodies{bodies}, begin, end);
}

}  // namespace galsim::block
