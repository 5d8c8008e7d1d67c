#include "forces/terms/host.h"

#include <algorithm>

#include "solver.h"

namespace galsim {
namespace {

// The dispersion is tabulated at nodes that are so far apart in ln r, and so many at a time.
constexpr double node_spacing = 0.125, nodes_at_a_time = 16;

}  // namespace

std::vector<Host> Host::all_in(const ExternalFields& fields, double time, double G) {
  std::vector<Host> hosts;
  for (const auto& field : fields) {
    const ExternalField::Centre centre = field->centre(time);
    const auto found = std::find_if(hosts.begin(), hosts.end(), [&](const Host& host) {
      return host.centre_.position == centre.position;
    });
    (found != hosts.end() ? *found : hosts.emplace_back(Host(centre, time, G)))
        .fields_.push_back(field);
  }
  return hosts;
}

// Poisson's equation gives the density of any field, from its accelerations at six points around.
std::vector<Host::Surroundings> Host::around(const std::vector<Vector3>& offsets) const {
  constexpr double spacing = 1e-3;  // as a share of the distance
  // The differences would make a vacuum seem to have up to this divergence, in pull over distance.
  constexpr double noise = 1e-5;
  constexpr std::size_t stencil = 6;
  std::array<std::vector<double>, 3> x;
  for (const Vector3& offset : offsets) {
    const double h = spacing * distance(offset, {});
    for (std::size_t k = 0; k < stencil; ++k) {
      Vector3 point = plus(centre_.position, 1, offset);
      point[k / 2] += k % 2 == 0 ? -h : h;
      for (std::size_t axis = 0; axis < 3; ++axis) x[axis].push_back(point[axis]);
    }
  }
  Forces forces(3, x[0].size());
  for (const auto& field : fields_)
    field->add_to(forces.field(), {3, x[0].size(), {x[0].data(), x[1].data(), x[2].data()}}, time_,
                  G_);

  std::vector<Surroundings> all;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const double r = distance(offsets[i], {});
    double divergence = 0, pull = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double* const a = &forces.acceleration[axis][stencil * i + 2 * axis];
      divergence += (a[1] - a[0]) / (2 * spacing * r);
      pull -= (a[1] + a[0]) / 2 * offsets[i][axis] / r;
    }
    const double source = std::max(0.0, -divergence - noise * std::abs(pull) / r);
    all.push_back({source / (4 * std::acos(-1.0) * G_), pull});
  }
  return all;
}

// The pressure is the weight of all that lies further out. It is summed halfway between the plane
// and the axis, where a flattened host is most like its spherical mean.
std::vector<double> Host::table_from(double first_node) const {
  constexpr double reach = 9;  // in ln r
  std::vector<Vector3> nodes(static_cast<std::size_t>(nodes_at_a_time + reach / node_spacing));
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    const double radius = std::exp(node_spacing * (first_node + static_cast<double>(k)));
    nodes[k] = scaled(radius / std::sqrt(2.0), {1, 0, 1});
  }
  const std::vector<Surroundings> at = around(nodes);
  const auto weight = [&](std::size_t k) {
    return at[k].density * at[k].pull * distance(nodes[k], {});
  };

  // This is the trapezoidal rule, with Euler and Maclaurin's first correction at its inner end.
  std::vector<double> squares(nodes.size());
  double further_out = 0;
  for (std::size_t k = nodes.size() - 2; k > 0; --k) {
    const double sum = further_out + weight(k) / 2 + (weight(k + 1) - weight(k - 1)) / 24;
    squares[k] = at[k].density > 0 ? node_spacing * sum / at[k].density : 0;
    further_out += weight(k);
  }
  return squares;
}

double Host::dispersion_at(double radius) const {
  const double place = std::log(radius) / node_spacing, node = std::floor(place), s = place - node;
  const double first_node = nodes_at_a_time * std::floor(node / nodes_at_a_time) - 2;
  std::vector<double>& table = squared_dispersions_[first_node];
  if (table.empty()) table = table_from(first_node);
  const double* const y = &table[static_cast<std::size_t>(node - first_node) - 1];
  const double cubic = s * (s - 1) * ((s + 1) * y[3] - (s - 2) * y[0]) / 6 +
                       (s + 1) * (s - 2) * ((s - 1) * y[1] - s * y[2]) / 2;
  return std::sqrt(std::max(0.0, cubic));
}

}  // namespace galsim
