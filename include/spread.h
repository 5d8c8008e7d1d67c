// How a force evaluation was spread over MPI ranks.
#pragma once

#include <cstddef>

namespace galsim {

struct Spread {
  std::size_t ranks = 1;
  double imbalance = 1;                           // the most work on a rank, over the mean
  std::size_t bytes_sent = 0, messages_sent = 0;  // by the rank that sent the most
  // Likewise, counted in interactions: the work of the forces, and that of sharing them out.
  std::size_t work = 0, overhead = 0;
  std::size_t rounds = 0;  // of messages that all ranks wait for
};

}  // namespace galsim
