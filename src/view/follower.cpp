#include "view/follower.h"

#include <algorithm>
#include <cmath>

#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

constexpr std::size_t fewest_in_clump = 32;
// A clump reaches this many times as far as the inner half of its particles.
constexpr double reach = 4;

std::vector<std::int64_t> ids_of(const Particles& particles, const Rows& rows) {
  std::vector<std::int64_t> ids;
  for (const std::uint32_t row : rows) ids.push_back(id_of(particles, row));
  std::sort(ids.begin(), ids.end());
  return ids;
}

// In rising order.
std::vector<double> distances_from(const Vector3& centre, const Particles& particles,
                                   const Rows& rows) {
  std::vector<double> distances;
  for (const std::uint32_t row : rows) {
    distances.push_back(distance(vector_at(particles.position, row), centre));
  }
  std::sort(distances.begin(), distances.end());
  return distances;
}

Rows within(double radius, const Vector3& centre, const Particles& particles, Rows rows) {
  const auto is_outside = [&](std::uint32_t row) {
    return distance(vector_at(particles.position, row), centre) > radius;
  };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_outside), rows.end());
  return rows;
}

// The sphere grows from the centre until it is `reach` times the median distance of the particles
// in it. That happens in the gap around a clump, before it meets a neighbour or a long stream.
double clump_radius(const std::vector<double>& distances) {
  double radius = distances[std::max(fewest_in_clump - 1, distances.size() / 100)];
  for (;;) {
    const auto count =
        std::upper_bound(distances.begin(), distances.end(), radius) - distances.begin();
    const double wider = reach * distances[static_cast<std::size_t>(count / 2)];
    if (!(wider > radius)) return radius;
    radius = wider;
  }
}

// With a radius of 0, this is the plain centre of mass. Massless particles count all alike.
Vector3 weighted_mean(const Particles& particles, const Rows& rows, const Vector3& centre,
                      double radius) {
  double heaviest = 0, total = 0;
  for (const std::uint32_t row : rows) heaviest = std::max(heaviest, std::abs(particles.mass[row]));
  Vector3 sum{};
  for (const std::uint32_t row : rows) {
    const Vector3 at = vector_at(particles.position, row);
    const double r = radius > 0 ? distance(at, centre) / radius : 0;
    if (!(r < 1)) continue;
    const double mass = heaviest > 0 ? std::abs(particles.mass[row]) / heaviest : 1;
    const double weight = mass * (1 - r * r);
    sum = plus(sum, weight, difference(at, centre));
    total += weight;
  }
  return total > 0 ? plus(centre, 1 / total, sum) : centre;
}

}  // namespace

Rows rows_with_ids(const Particles& particles, const std::vector<std::int64_t>& ids) {
  Rows rows;
  for (std::uint32_t row = 0; row < particles.size(); ++row) {
    if (std::binary_search(ids.begin(), ids.end(), id_of(particles, row))) rows.push_back(row);
  }
  return rows;
}

Follower::Follower(const Particles& first, const Rows& rows, const std::optional<Vector3>& near) {
  Rows members = rows;
  if (rows.size() >= fewest_in_clump) {
    if (near) {
      const std::vector<double> distances = distances_from(*near, first, rows);
      const double nearest = distances[std::max(fewest_in_clump - 1, rows.size() / 50)];
      members = within(nearest, *near, first, rows);
    }
    centre_ = densest_point(first.bodies(), members);
    radius_ = clump_radius(distances_from(centre_, first, rows));
    members = within(radius_, centre_, first, rows);
  }
  members_ = ids_of(first, members);
  settle(first, members);
}

Vector3 Follower::centre_in(const Particles& frame) {
  const Rows members = rows_with_ids(frame, members_), core = rows_with_ids(frame, core_);
  if (members.empty()) return centre_;
  centre_ = densest_point(frame.bodies(), core.empty() ? members : core);
  settle(frame, members);
  return centre_;
}

void Follower::settle(const Particles& frame, const Rows& members) {
  constexpr int most_shifts = 100;
  for (int shift = 0; shift < most_shifts; ++shift) {
    const Vector3 before = centre_;
    centre_ = weighted_mean(frame, members, centre_, radius_);
    if (distance(before, centre_) <= 1e-5 * radius_) break;
  }
  core_ = ids_of(frame, within(radius_ / reach, centre_, frame, members));
}

}  // namespace galsim
