#include "support/fields.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "models/random.h"
#include "support/reference.h"

namespace galsim::test {

double relative(double error, double size) {
  if (std::isnan(error)) return std::numeric_limits<double>::infinity();
  return error == 0 ? 0 : error / size;
}

std::pair<double, double> error_and_size(const Results& results, std::size_t i,
                                         const std::array<double, 3>& exact) {
  double error = 0;
  for (std::size_t axis = 0; axis < 3 && !results.acceleration[axis].empty(); ++axis) {
    error = std::hypot(error, results.acceleration[axis][i] - exact[axis]);
  }
  return {error, std::hypot(exact[0], exact[1], exact[2])};
}

std::pair<double, double> tidal_error_and_size(const Results& results, std::size_t i,
                                               const reference::Tides& exact) {
  const std::size_t dim = results.acceleration[2].empty() ? 2 : 3;
  double error = 0, size = 0;
  for (std::size_t k = 0; k < dim * dim; ++k) {
    const double value = exact.tensor[k / dim][k % dim];
    error = std::hypot(error, results.tidal.at(i * dim * dim + k) - value);
    size = std::hypot(size, value);
  }
  return {error, size};
}

Results::Results(int dim, std::size_t count, bool potentials, bool tides) {
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(dim); ++axis) {
    acceleration[axis].assign(count, std::nan(""));
  }
  if (potentials) potential.assign(count, std::nan(""));
  if (tides) tidal.assign(count * static_cast<std::size_t>(dim * dim), std::nan(""));
}

Field Results::field() {
  return {{acceleration[0].data(), acceleration[1].data(), acceleration[2].data()},
          potential.data(),
          tidal.data()};
}

bool Results::operator==(const Results& other) const {
  return acceleration == other.acceleration && potential == other.potential && tidal == other.tidal;
}

Errors measure(const Particles& particles, const Physics& physics, const Results& results,
               std::size_t samples, const Particles* points) {
  const Particles& targets = points != nullptr ? *points : particles;
  samples = std::min(samples, targets.size());
  std::vector<reference::Value> exact;
  for (std::size_t sample = 0; sample < samples; ++sample) {
    const std::size_t i = sample * targets.size() / samples;
    exact.push_back(reference::field_at(particles, physics, reference::position_of(targets, i),
                                        points != nullptr ? reference::nobody : i,
                                        reference::softening_of(targets, i)));
  }
  return measure(results, exact);
}

Errors measure(const Results& results, const std::vector<reference::Value>& exact) {
  Errors errors;
  std::vector<double> all;
  for (std::size_t sample = 0; sample < exact.size(); ++sample) {
    const std::size_t i = sample * results.acceleration[0].size() / exact.size();
    const auto& [acceleration, potential, magnitudes, depths] = exact[sample];
    const auto [error, size] = error_and_size(results, i, acceleration);
    all.push_back(relative(error, size));
    errors.largest_of_terms = std::max(errors.largest_of_terms, relative(error, magnitudes));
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

SolverOptions options_of(const Physics& physics, Method method, std::optional<double> theta) {
  return {physics, method, {}, theta, {}, 2};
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
