// Views of some consecutive rows.
#pragma once

#include <cstddef>

#include "particles.h"

namespace galsim::block {

inline Bodies rows_of(Bodies bodies, std::size_t begin, std::size_t end) {
  bodies.count = end - begin;
  for (int axis = 0; axis < bodies.dim; ++axis) bodies.position.at(std::size_t(axis)) += begin;
  bodies.mass += begin;
  if (bodies.softening != nullptr) bodies.softening += begin;
  return bodies;
}

inline Field rows_from(Field field, std::size_t begin) {
  for (double*& axis : field.acceleration) axis += axis != nullptr ? begin : 0;
  return field;
}

}  // namespace galsim::block
