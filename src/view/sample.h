// Typical values of many particles, from a few of them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace galsim {

// The value that a `share` of value(0) ... value(count - 1) do not exceed, judged from an even
// sample. It is 0 if there are none.
template <class Value>
double sampled_quantile(std::size_t count, double share, const Value& value) {
  constexpr std::size_t enough = 4096;
  std::vector<double> sample;
  for (std::size_t i = 0; i < count; i += count / enough + 1) sample.push_back(value(i));
  if (sample.empty()) return 0;
  const auto rank = static_cast<std::size_t>(share * static_cast<double>(sample.size()));
  const auto place =
      sample.begin() + static_cast<std::ptrdiff_t>(std::min(rank, sample.size() - 1));
  std::nth_element(sample.begin(), place, sample.end());
  return *place;
}

}  // namespace galsim
