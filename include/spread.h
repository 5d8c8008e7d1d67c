// How a force evaluation was spread over MPI ranks.
#pragma once

#include <cstddef>

namespace galsim {

struct Spread {
  std::size_t ranks = 1;
  double imbalance = 1;                           // the most work on a rank, over the mean
  std::size_t bytes_sent = 0, messages_sent = 0;  // by the rank that sent the most
};

}  // namespace galsim
