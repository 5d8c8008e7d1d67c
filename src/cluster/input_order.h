// Brings copies of all ranks' particles back into the order of the input, for writing.
#pragma once

#include <cstddef>

#include "cluster/share.h"
#include "domain/domain.h"

namespace galsim {

// The chunks go in turn to the `sink` of each of the first few ranks. The shares must be in input
// order, and `field` may be empty.
void stream_in_input_order(Ranks& ranks, const Share& share, const Field& field,
                           std::size_t writers, const Domain::PlacedSink& sink);

}  // namespace galsim
