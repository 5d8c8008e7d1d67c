// galsim's command line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace galsim::uppsala {

struct Arguments {
  std::size_t particles = 0;
  std::string file;
  std::uint64_t steps = 0;
  double dt = 0;
  double theta = 0;
  bool graphics = false;
  std::size_t threads = 1;
};

// Reads the five-, six- or seven-argument form, or throws a UsageError.
Arguments parse_arguments(const std::vector<std::string>& words);

}  // namespace galsim::uppsala
