#include "inspection.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/measure_totals.h"
#include "data/vector3.h"
#include "galsim_error.h"

namespace galsim {
namespace {

// Massless particles count alike if there are no others.
std::vector<double> shares_of(const std::vector<double>& masses) {
  double total = 0;
  for (const double mass : masses) total += std::abs(mass);
  std::vector<double> shares(masses.size(), 1 / static_cast<double>(masses.size()));
  for (std::size_t i = 0; i < masses.size() && total > 0; ++i)
    shares[i] = std::abs(masses[i]) / total;
  return shares;
}

double half_mass_radius(const Particles& particles, const std::vector<double>& shares,
                        const Vector3& centre) {
  std::vector<std::pair<double, double>> shells(particles.size());
  for (std::size_t i = 0; i < shells.size(); ++i) {
    shells[i] = {distance(vector_at(particles.position, i), centre), shares[i]};
  }
  // Selection takes linear time. Only a few shells are sorted, in which the half is reached.
  constexpr std::ptrdiff_t few = 1024;
  auto begin = shells.begin(), end = shells.end();
  double inside = 0;
  while (end - begin > few) {
    const auto middle = begin + (end - begin) / 2;
    std::nth_element(begin, middle, end);
    const double up_to_middle = std::accumulate(
        begin, middle, inside, [](double sum, const auto& shell) { return sum + shell.second; });
    if (up_to_middle >= 0.5) {
      end = middle;
    } else {
      begin = middle;
      inside = up_to_middle;
    }
  }
  std::sort(begin, end);
  for (; begin + 1 < end && inside + begin->second < 0.5; ++begin) inside += begin->second;
  return begin->first;
}

std::vector<std::size_t> places(std::size_t count) {
  std::vector<std::size_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::vector<std::size_t> in_order_of(const std::vector<std::int64_t>& ids) {
  std::vector<std::size_t> order = places(ids.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t i, std::size_t j) { return ids[i] < ids[j]; });
  return order;
}

// For each particle of `a`, the place in `b` of the one with its id. None if the ids differ.
std::vector<std::size_t> matches_by_id(const Particles& a, const Particles& b) {
  if (a.id.empty() || b.id.empty()) return {};
  if (a.id == b.id) return places(a.size());
  const std::vector<std::size_t> of_a = in_order_of(a.id), of_b = in_order_of(b.id);
  std::vector<std::size_t> match(a.size());
  for (std::size_t k = 0; k < match.size(); ++k) {
    if (a.id[of_a[k]] != b.id[of_b[k]]) return {};
    match[of_a[k]] = of_b[k];
  }
  return match;
}

double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle
                                : *middle / 2 + *std::max_element(values.begin(), middle) / 2;
}

}  // namespace

Summary summarise(const Particles& particles) try {
  require_finite(particles);
  Summary summary;
  if (particles.size() == 0) return summary;
  const std::vector<double>& masses = particles.mass;
  const std::vector<double> shares = shares_of(masses);
  summary.mass = std::accumulate(masses.begin(), masses.end(), 0.0);
  summary.lightest = *std::min_element(masses.begin(), masses.end());
  summary.heaviest = *std::max_element(masses.begin(), masses.end());
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(particles.dim); ++axis) {
    const std::vector<double>& x = particles.position[axis];
    summary.low[axis] = *std::min_element(x.begin(), x.end());
    summary.high[axis] = *std::max_element(x.begin(), x.end());
    summary.centre_of_mass[axis] = std::inner_product(x.begin(), x.end(), shares.begin(), 0.0);
  }
  summary.half_mass_radius = half_mass_radius(particles, shares, summary.centre_of_mass);
  ThreadPool pool(1);
  summary.totals = motion_totals(pool, particles);
  return summary;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the summary");
}

Difference compare(const Particles& a, const Particles& b) try {
  if (a.size() != b.size()) {
    throw Error("cannot compare " + std::to_string(a.size()) + " particles with " +
                std::to_string(b.size()));
  }
  require_finite(a);
  require_finite(b);
  std::vector<std::size_t> match = matches_by_id(a, b);
  const auto raise = [](double& largest, double value) { largest = std::max(largest, value); };
  Difference largest;
  largest.is_by_id = !match.empty();
  if (match.empty()) match = places(a.size());
  std::vector<double> distances(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    const std::size_t j = match[i];
    const double apart = distances[i] =
        distance(vector_at(a.position, i), vector_at(b.position, j));
    if (apart > largest.position) largest.farthest = i;
    raise(largest.position, apart);
    largest.rms_position += apart * apart / static_cast<double>(a.size());
    raise(largest.velocity, distance(vector_at(a.velocity, i), vector_at(b.velocity, j)));
    const double heavier = std::max(std::abs(a.mass[i]), std::abs(b.mass[j]));
    if (heavier > 0) raise(largest.mass, std::abs(a.mass[i] - b.mass[j]) / heavier);
    if (a.brightness.empty() || b.brightness.empty()) continue;
    raise(largest.brightness, std::abs(a.brightness[i] - b.brightness[j]));
  }
  largest.rms_position = std::sqrt(largest.rms_position);
  largest.median_position = median_of(std::move(distances));
  return largest;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the comparison");
}

}  // namespace galsim
