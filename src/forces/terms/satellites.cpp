#include "forces/terms/satellites.h"

#include <algorithm>

#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

struct Member {
  double distance, mass;
  std::uint32_t row;
};

bool is_further_in(const Member& a, const Member& b) {
  return std::pair(a.distance, a.row) < std::pair(b.distance, b.row);
}

// The square of the frequency of a circular orbit through the point, summed over the hosts.
double squared_frequency(const std::vector<Host>& hosts, const Vector3& point) {
  double sum = 0;
  for (const Host& host : hosts) {
    const Vector3 offset = difference(point, host.centre().position);
    if (offset == Vector3{}) return HUGE_VAL;
    sum += std::abs(host.around({offset})[0].pull) / length(offset);
  }
  return sum;
}

// The search for the densest point compares all pairs, and friction needs it at every step.
Vector3 rough_centre(const MovingBodies& bodies, const std::vector<std::uint32_t>& rows) {
  constexpr std::size_t most_compared = 384;
  std::vector<std::uint32_t> massive, sample;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(massive),
               [&](std::uint32_t row) { return bodies.mass[row] > 0; });
  const std::size_t count = std::min(massive.size(), most_compared);
  for (std::size_t k = 0; k < count; ++k) sample.push_back(massive[k * massive.size() / count]);
  return densest_point(bodies, std::move(sample));
}

// Where the circular speed is flat, the Jacobi radius obeys r^3 = G M(r) / (2 Omega^2) (Binney and
// Tremaine 2008, section 8.3.1). Starting from all the mass finds the greatest such r.
std::vector<Member> within_jacobi_radius(const MovingBodies& bodies,
                                         const std::vector<std::uint32_t>& rows,
                                         const std::vector<Host>& hosts, double G) {
  const Vector3 centre = rough_centre(bodies, rows);
  const double tide = 2 * squared_frequency(hosts, centre);
  std::vector<Member> members;
  members.reserve(rows.size());
  for (const std::uint32_t row : rows)
    members.push_back({distance(vector_at(bodies.position, row), centre), bodies.mass[row], row});
  for (std::size_t before = 0; members.size() != before;) {
    before = members.size();
    double mass = 0;
    for (const Member& member : members) mass += member.mass;
    const double radius = std::cbrt(G * mass / tide);
    const auto is_outside = [radius](const Member& member) { return member.distance > radius; };
    members.erase(std::remove_if(members.begin(), members.end(), is_outside), members.end());
  }
  return members;
}

// The inner half of the mass gives the orbit, since the outer may hold stars that only pass by.
void add_clump(Satellites& satellites, const MovingBodies& bodies, std::vector<Member> members) {
  Satellite clump{{}, {}, 0, 0, satellites.rows.size(), satellites.rows.size() + members.size()};
  for (const Member& member : members) {
    clump.mass += member.mass;
    satellites.rows.push_back(member.row);
  }
  std::sort(members.begin(), members.end(), is_further_in);
  SphereSums inner;
  for (auto member = members.begin(); inner.mass < clump.mass / 2; ++member) {
    const std::uint32_t row = member->row;
    inner.add({1, 0, vector_at(bodies.position, row), vector_at(bodies.velocity, row)},
              member->mass);
    clump.half_mass_radius = member->distance;
  }
  clump.position = scaled(1 / inner.mass, inner.position);
  clump.velocity = scaled(1 / inner.mass, inner.velocity);
  satellites.list.push_back(clump);
}

}  // namespace

// The mean distance tells a filled sphere from satellites on opposite sides, and from a sphere that
// reaches through empty space to a satellite.
double reach_around_centre(const MovingBodies& bodies, const std::vector<std::uint32_t>& rows,
                           const Host& host, double G) {
  const auto offset_of = [&](std::uint32_t row) {
    return difference(vector_at(bodies.position, row), host.centre().position);
  };
  std::vector<Member> members;
  for (const std::uint32_t row : rows) {
    if (bodies.mass[row] > 0)
      members.push_back({distance(offset_of(row), {}), bodies.mass[row], row});
  }
  if (members.size() < least_in_satellite) return 0;
  std::sort(members.begin(), members.end(), is_further_in);
  SphereSums sums;
  std::vector<Vector3> edges;
  std::vector<double> masses;
  for (std::size_t k = 0; k < members.size(); ++k) {
    const auto& [r, mass, row] = members[k];
    sums.add({1, r, offset_of(row), {}}, mass);
    const double mean = sums.distance / sums.mass;
    if (k + 1 >= least_in_satellite && distance(sums.position, {}) < 0.3 * sums.distance &&
        mean < 0.8 * r && mean > r / 3) {
      edges.push_back({r, 0, 0});
      masses.push_back(sums.mass);
    }
  }
  const std::vector<Host::Surroundings> at_edges = host.around(edges);
  for (std::size_t k = edges.size(); k-- > 0;) {
    const double r = edges[k][0];
    if (G * masses[k] > 0.01 * r * r * at_edges[k].pull) return r;
  }
  return 0;
}

Satellites find_satellites(const MovingBodies& bodies, std::vector<std::uint32_t> rows,
                           const std::vector<Host>& hosts, double G) {
  const auto has_mass = [&](std::uint32_t row) { return bodies.mass[row] > 0; };
  const auto has_enough = [&](auto first, auto end) {
    return static_cast<std::size_t>(std::count_if(first, end, has_mass)) >= least_in_satellite;
  };
  for (const Host& host : hosts) {
    const double reach = reach_around_centre(bodies, rows, host, G);
    const auto is_part_of_host = [&](std::uint32_t row) {
      return reach > 0 &&
             distance(vector_at(bodies.position, row), host.centre().position) <= reach;
    };
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_part_of_host), rows.end());
  }
  Satellites satellites;
  while (has_enough(rows.begin(), rows.end())) {
    std::vector<Member> members = within_jacobi_radius(bodies, rows, hosts, G);
    std::vector<std::uint32_t> inside, rest;
    inside.reserve(members.size());
    for (const Member& member : members) inside.push_back(member.row);
    if (!has_enough(inside.begin(), inside.end())) break;
    add_clump(satellites, bodies, std::move(members));
    std::set_difference(rows.begin(), rows.end(), inside.begin(), inside.end(),
                        std::back_inserter(rest));
    rows = std::move(rest);
  }
  for (const std::uint32_t row : rows) {
    if (!has_mass(row)) continue;
    const std::size_t place = satellites.rows.size();
    satellites.list.push_back({vector_at(bodies.position, row), vector_at(bodies.velocity, row),
                               bodies.mass[row], 0, place, place + 1});
    satellites.rows.push_back(row);
  }
  return satellites;
}

}  // namespace galsim
