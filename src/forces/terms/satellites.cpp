#include "forces/terms/satellites.h"

#include <algorithm>

#include "data/radial_order.h"
#include "data/shrinking_spheres.h"

namespace galsim {
namespace {

Rows massive_among(const Bodies& bodies, const Rows& rows) {
  Rows massive;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(massive),
               [&](std::uint32_t row) { return bodies.mass[row] > 0; });
  return massive;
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
Vector3 rough_centre(const Bodies& bodies, const Rows& massive) {
  constexpr std::size_t most_compared = 384;
  Rows sample(std::min(massive.size(), most_compared));
  for (std::size_t k = 0; k < sample.size(); ++k)
    sample[k] = massive[k * massive.size() / sample.size()];
  return densest_point(bodies, std::move(sample));
}

// Where the circular speed is flat, the Jacobi radius obeys r^3 = G M(r) / (2 Omega^2) (Binney and
// Tremaine 2008, section 8.3.1). Starting from all the mass finds the greatest such r.
double jacobi_radius(const RadialOrder& order, double omega_squared, double G) {
  for (double mass = order.mass_within(HUGE_VAL);;) {
    const double radius = std::cbrt(G * mass / (2 * omega_squared));
    const double inside = order.mass_within(radius);
    if (!(inside < mass)) return radius;
    mass = inside;
  }
}

// The inner half of the mass gives the orbit, since the outer may hold stars that only pass by.
void add_clump(Satellites& satellites, const MovingBodies& bodies, const RadialOrder& order,
               const Rows& members) {
  const double mass = order.entries()[members.size() - 1].enclosed;
  Satellite clump{{}, {}, mass, 0, satellites.rows.size(), satellites.rows.size() + members.size()};
  satellites.rows.insert(satellites.rows.end(), members.begin(), members.end());
  SphereSums inner;
  for (auto entry = order.entries().begin(); inner.mass < mass / 2; ++entry) {
    const std::uint32_t row = entry->row;
    inner.add({1, 0, vector_at(bodies.position, row), vector_at(bodies.velocity, row)},
              bodies.mass[row]);
    clump.half_mass_radius = entry->radius;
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
  const Vector3& centre = host.centre().position;
  const RadialOrder order(bodies, massive_among(bodies, rows), centre);
  SphereSums sums;
  std::vector<Vector3> edges;
  std::vector<double> masses;
  for (std::size_t k = 0; k < order.entries().size(); ++k) {
    const auto& [r, enclosed, row] = order.entries()[k];
    sums.add({1, r, difference(vector_at(bodies.position, row), centre), {}}, bodies.mass[row]);
    const double mean = sums.distance / sums.mass;
    if (k + 1 >= least_in_satellite && distance(sums.position, {}) < 0.3 * sums.distance &&
        mean < 0.8 * r && mean > r / 3) {
      edges.push_back({r, 0, 0});
      masses.push_back(enclosed);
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
  for (const Host& host : hosts) {
    const double reach = reach_around_centre(bodies, rows, host, G);
    const auto is_part_of_host = [&](std::uint32_t row) {
      return reach > 0 &&
             distance(vector_at(bodies.position, row), host.centre().position) <= reach;
    };
    rows.erase(std::remove_if(rows.begin(), rows.end(), is_part_of_host), rows.end());
  }
  Satellites satellites;
  Rows massive = massive_among(bodies, rows);
  while (massive.size() >= least_in_satellite) {
    const Vector3 centre = rough_centre(bodies, massive);
    const RadialOrder order(bodies, rows, centre);
    const double radius = jacobi_radius(order, squared_frequency(hosts, centre), G);
    const Rows members = order.nearest_rows(order.count_within(radius));
    if (massive_among(bodies, members).size() < least_in_satellite) break;
    add_clump(satellites, bodies, order, members);
    rows = rows_without(rows, members);
    massive = rows_without(massive, members);
  }
  for (const std::uint32_t row : massive) {
    const std::size_t place = satellites.rows.size();
    satellites.list.push_back({vector_at(bodies.position, row), vector_at(bodies.velocity, row),
                               bodies.mass[row], 0, place, place + 1});
    satellites.rows.push_back(row);
  }
  return satellites;
}

}  // namespace galsim
