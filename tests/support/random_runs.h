// Seeded whole runs, of the kinds that users bring.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "galsim.h"

namespace galsim::test {

struct RandomRun {
  Particles particles;
  double softening = 0, until = 0;
  ExternalFields external;
  // The system whose radii and bound mass are compared is the first so many particles.
  std::size_t members = 0;
  // From this row on they are a cold stream, whose changes of velocity are compared one by one.
  std::size_t first_kicked = SIZE_MAX;
  double tiny_step = 0;  // which resolves every encounter
  std::string recipe;    // in words, for a message
};

// The seeds take the kinds in turn. Those from 1,000,000 on are for fitting the constants of block
// steps, and those below for testing them.
constexpr std::uint64_t kinds_of_run = 8;
RandomRun make_random_run(std::uint64_t seed, std::size_t max_count);

}  // namespace galsim::test
