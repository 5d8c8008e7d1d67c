// Seeded systems, composed at random from parts that are hard on an accuracy promise.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "support/systems.h"

namespace galsim::test {

struct RandomSystem : System {
  double accuracy = 0;
  std::string recipe;  // in words, for a message
};

// Of 200 to `max_count` particles. Seeds from 1,000,000 on are for fitting the method's constants,
// and the seeds below for testing them.
RandomSystem make_random_system(std::uint64_t seed, std::size_t max_count = 60000);

// The same particles under the spline, or with softenings of their own, or both.
RandomSystem make_softened_system(std::uint64_t seed, std::size_t max_count = 60000);

}  // namespace galsim::test
