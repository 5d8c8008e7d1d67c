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
  Events events;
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
// The last half of the seeds for testing are unsoftened star clusters, which have their own kinds.
constexpr std::uint64_t first_cluster_seed = 500'000, kinds_of_cluster = 7;
constexpr bool is_cluster_seed(std::uint64_t seed) {
  return seed >= first_cluster_seed && seed < 2 * first_cluster_seed;
}
RandomRun make_random_run(std::uint64_t seed, std::size_t max_count);

}  // namespace galsim::test
