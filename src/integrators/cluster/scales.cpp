#include "integrators/cluster/scales.h"

#include <algorithm>
#include <vector>

namespace galsim::cluster {

Scales scales_of(const Bodies& stars, double G) {
  // An odd stride takes both stars of the binaries in a file that lists them in turn.
  const std::size_t stride = stars.count / 256 | 1;
  std::vector<std::size_t> sample;
  double mass = 0;
  std::size_t massive = 0;
  for (std::size_t row = 0, wait = 0; row < stars.count; ++row) {
    if (stars.mass[row] == 0) continue;
    mass += stars.mass[row], ++massive;
    if (wait-- == 0) sample.push_back(row), wait = stride - 1;
  }
  if (sample.size() < 16) {
    sample.resize(std::min<std::size_t>(stars.count, 256));
    for (std::size_t k = 0; k < sample.size(); ++k) sample[k] = k * stars.count / sample.size();
  }
  if (sample.empty()) return {};

  std::vector<double> values(sample.size()), squares(sample.size());
  const auto median = [](std::vector<double>& of) {
    const auto middle = of.begin() + static_cast<std::ptrdiff_t>(of.size() / 2);
    std::nth_element(of.begin(), middle, of.end());
    return *middle;
  };
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(stars.dim); ++axis) {
    for (std::size_t k = 0; k < sample.size(); ++k) values[k] = stars.position[axis][sample[k]];
    const double centre = median(values);
    for (std::size_t k = 0; k < sample.size(); ++k) {
      const double offset = stars.position[axis][sample[k]] - centre;
      squares[k] += offset * offset;
    }
  }
  return {G * mass, G * mass / static_cast<double>(massive), std::sqrt(median(squares))};
}

}  // namespace galsim::cluster
