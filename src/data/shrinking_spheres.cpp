#include "data/shrinking_spheres.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace galsim {
namespace {

// The first sphere is chosen from every pair of a sample of this size.
constexpr std::size_t most_sampled = 2048;
// Fewer bodies than this are no clump, however close they are, so a binary is never the centre.
constexpr std::size_t fewest_in_clump = 16;
// Power and others stop at 1000 bodies. A small clump goes further, but not into its own noise.
constexpr std::size_t most_in_last_sphere = 1000, fewest_in_last_sphere = 32;
constexpr double share_kept_by_a_step = 0.85;

struct WeightedPoint {
  Vector3 at;
  double weight;
  std::uint32_t row;
  double distance = 0;  // from the latest centre
};
using WeightedPoints = std::vector<WeightedPoint>;

bool is_nearer(const WeightedPoint& a, const WeightedPoint& b) {
  return a.distance != b.distance ? a.distance < b.distance : a.row < b.row;
}

void measure_from(const Vector3& centre, WeightedPoints& points) {
  for (WeightedPoint& point : points) point.distance = distance(point.at, centre);
}

// The weights are at most 1, so that their sums cannot overflow.
WeightedPoints weighted_points(const Bodies& bodies, const std::vector<std::uint32_t>& rows) {
  double heaviest = 0;
  for (const std::uint32_t row : rows) heaviest = std::max(heaviest, std::abs(bodies.mass[row]));
  WeightedPoints points;
  points.reserve(rows.size());
  for (const std::uint32_t row : rows) {
    const double weight = heaviest > 0 ? std::abs(bodies.mass[row]) / heaviest : 1;
    const double z = bodies.dim == 3 ? bodies.position[2][row] : 0;
    if (weight > 0) {
      points.push_back({{bodies.position[0][row], bodies.position[1][row], z}, weight, row});
    }
  }
  return points;
}

// Cuts the mass into equal shares, and gives each to one of its bodies. The place within a share
// moves on by the golden ratio, so that no period in the order of the rows can hide a clump.
WeightedPoints sample_by_mass(const WeightedPoints& points) {
  if (points.size() <= most_sampled) return points;
  double total = 0;
  for (const WeightedPoint& point : points) total += point.weight;
  WeightedPoints sample;
  double passed = 0, shares = 0;
  for (const WeightedPoint& point : points) {
    passed += point.weight / total * most_sampled;
    const double before = shares;
    while (shares + std::fmod(shares * 0.6180339887498949, 1.0) < passed) ++shares;
    if (shares > before) sample.push_back({point.at, shares - before, point.row});
  }
  return sample;
}

struct FirstSphere {
  Vector3 centre;
  double radius;
};

// A sphere that starts at the centre of all the mass can shrink onto a tidal tail, or stay between
// two clumps. This one lies where the potential is deepest, and reaches to where the circular speed
// about that point peaks, so it holds the body of one clump.
FirstSphere first_sphere(WeightedPoints sample) {
  const std::size_t neighbours =
      std::min({fewest_in_clump, (sample.size() + 3) / 4, sample.size() - 1});
  FirstSphere sphere{sample[0].at, 0};
  // Bodies that coincide have an infinite depth, and then their weight decides.
  std::pair<double, double> deepest{0, 0};
  std::vector<double> distances(sample.size()), nearest(neighbours + 1);
  for (const WeightedPoint& candidate : sample) {
    for (std::size_t k = 0; k < sample.size(); ++k) {
      distances[k] = distance(sample[k].at, candidate.at);
    }
    std::partial_sort_copy(distances.begin(), distances.end(), nearest.begin(), nearest.end());
    std::pair<double, double> depth{0, 0};
    for (std::size_t k = 0; k < sample.size(); ++k) {
      const double softened = std::max(distances[k], nearest.back());
      depth.first += softened > 0 ? sample[k].weight / softened : HUGE_VAL;
      depth.second += distances[k] == 0 ? sample[k].weight : 0;
    }
    if (depth > deepest) deepest = depth, sphere = {candidate.at, nearest.back()};
  }
  if (sphere.radius == 0) return sphere;

  measure_from(sphere.centre, sample);
  std::sort(sample.begin(), sample.end(), is_nearer);
  double enclosed = 0, peak = 0;
  for (std::size_t k = 0; k < sample.size(); ++k) {
    enclosed += sample[k].weight;
    if (k >= neighbours && enclosed / sample[k].distance > peak) {
      peak = enclosed / sample[k].distance;
      sphere.radius = sample[k].distance;
    }
  }
  return sphere;
}

// Offsets from a point nearby keep their digits in a small clump far from the origin.
Vector3 centre_of_mass_near(const Vector3& near, const WeightedPoints& points) {
  SphereSums sums;
  for (const WeightedPoint& point : points) {
    sums.add({1, 0, difference(point.at, near), {}}, point.weight);
  }
  return plus(near, 1 / sums.mass, sums.position);
}

}  // namespace

CentralSphere central_sphere(const Bodies& bodies, std::vector<std::uint32_t> rows) {
  WeightedPoints points = weighted_points(bodies, rows);
  if (points.empty()) return {};
  const FirstSphere first = first_sphere(sample_by_mass(points));
  measure_from(first.centre, points);
  const auto is_outside = [&](const WeightedPoint& point) { return point.distance > first.radius; };
  points.erase(std::remove_if(points.begin(), points.end(), is_outside), points.end());

  const std::size_t last =
      std::clamp(points.size() / 8, fewest_in_last_sphere, most_in_last_sphere);
  const std::size_t inner = std::max(points.size() / 8, most_in_last_sphere);
  Vector3 centre = centre_of_mass_near(first.centre, points);
  for (rows.clear();;) {
    if (rows.empty() && points.size() <= inner) {
      for (const WeightedPoint& point : points) rows.push_back(point.row);
    }
    if (points.size() <= last) break;
    measure_from(centre, points);
    const auto end =
        points.begin() +
        static_cast<std::ptrdiff_t>(share_kept_by_a_step * static_cast<double>(points.size()));
    std::nth_element(points.begin(), end, points.end(), is_nearer);
    points.erase(end, points.end());
    centre = centre_of_mass_near(centre, points);
  }
  std::sort(rows.begin(), rows.end());
  return {centre, std::move(rows)};
}

Vector3 densest_point(const Bodies& bodies, std::vector<std::uint32_t> rows) {
  return central_sphere(bodies, std::move(rows)).centre;
}

}  // namespace galsim
