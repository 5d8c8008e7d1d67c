#include "support/fields.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "simulation/random.h"
#include "support/reference.h"

namespace galsim::test {
namespace {

double relative(double error, double size) {
  if (std::isnan(error)) return std::numeric_limits<double>::infinity();
  return error == 0 ? 0 : error / size;
}

}  // namespace

Results::Results(int dim, std::size_t count, bool potentials) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    acceleration[axis].assign(count, std::nan(""));
  }
  if (potentials) potential.assign(count, std::nan(""));
}

Field Results::field() {
  return {{acceleration[0].data(), acceleration[1].data(), acceleration[2].data()},
          potential.data()};
}

bool Results::operator==(const Results& other) const {
  return acceleration == other.acceleration && potential == other.potential;
}

Errors measure(const Particles& particles, const Physics& physics, const Results& results,
               std::size_t samples, const Particles* points) {
  const Particles& targets = points != nullptr ? *points : particles;
  samples = std::min(samples, targets.size());
  Errors errors;
  std::vector<double> all;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const std::size_t i = sample * targets.size() / samples;
    std::array<double, 3> at{}, found{};
    for (std::size_t axis = 0; axis < static_cast<std::size_t>(targets.dim); ++axis) {
      at[axis] = targets.position[axis][i];
      found[axis] = results.acceleration[axis][i];
    }
    const auto [a, potential] =
        reference::field_at(particles, physics, at, points != nullptr ? reference::nobody : i);
    const double error = std::hypot(std::hypot(found[0] - a[0], found[1] - a[1]), found[2] - a[2]);
    all.push_back(relative(error, std::hypot(a[0], a[1], a[2])));
    if (results.potential.empty()) continue;
    errors.largest_in_potential =
        std::max(errors.largest_in_potential,
                 relative(std::abs(results.potential[i] - potential), std::abs(potential)));
  }
  if (all.empty()) return errors;
  std::sort(all.begin(), all.end());
  errors.median = all[all.size() / 2];
  errors.p99 = all[(all.size() * 99 + 99) / 100 - 1];
  errors.largest = all.back();
  return errors;
}

Particles cloud(int dim, std::size_t count, std::uint64_t seed) {
  Particles particles(dim, count);
  Random random(seed);
  for (std::vector<double>& axis : particles.position) {
    for (double& x : axis) x = random.uniform();
  }
  for (double& mass : particles.mass) mass = random.uniform(0.5, 1.5) / static_cast<double>(count);
  return particles;
}

void transform(Particles& particles, double scale, double shift) {
  for (std::vector<double>& axis : particles.position) {
    for (double& x : axis) x = x * scale + shift;
  }
}

}  // namespace galsim::test
