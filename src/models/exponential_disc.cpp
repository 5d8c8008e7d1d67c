#include "models/exponential_disc.h"

#include <algorithm>

#include "galsim_error.h"
#include "text/words.h"

namespace galsim::models {
namespace {

// The rings are spaced evenly near the centre, and by their logarithm further out, to R = 15. The
// layers reach 8 z0.
constexpr std::size_t ring_count = 129, layer_count = 81;
constexpr double inner_scale = 0.05, ring_step = 0.05, layer_step = 0.1;
constexpr double disc_edge = 12;  // less than 1e-4 of the mass would lie beyond it
constexpr double radius_of_q = 2.5;

double ring_radius(std::size_t ring) {
  return inner_scale * std::sinh(ring_step * static_cast<double>(ring));
}
double layer_height(std::size_t layer) { return layer_step * static_cast<double>(layer); }

double sech2(double x) { return 1 / (std::cosh(x) * std::cosh(x)); }

double share_in_cylinder(double radius) { return -std::expm1(std::log1p(radius) - radius); }

// Its inverse, by Newton's method. The function is convex, and the first guess is too large.
double cylinder_holding(double share) {
  const double goal = -std::log1p(-share);
  double radius = std::sqrt(2 * goal) + goal;
  for (int k = 0; k < 5; ++k) radius -= (radius - std::log1p(radius) - goal) * (1 + 1 / radius);
  return radius;
}

// A profile of unit mass, after it is convolved with exp(-t^2 d^2).
struct Blurred {
  double value = 0, fall = 0;
};

// `fall` is minus the slope over R. An exponential disc is a sum of Gaussians of variance 2 u, with
// masses in proportion to sqrt(u) exp(-u) du, and a blurred Gaussian is a wider one.
Blurred blurred_surface(double radius, double t) {
  constexpr double step = 0.5;
  Blurred sum;
  for (int k = -24; k <= 7; ++k) {
    const double u = std::exp(step * k), widening = 1 + 4 * u * t * t, rate = t * t / widening;
    const double part =
        2 * step * u * std::sqrt(u / pi) * std::exp(-u - rate * radius * radius) / widening;
    sum.value += part;
    sum.fall += 2 * rate * part;
  }
  return sum;
}

// `fall` is minus the slope. The sum runs over the narrower of the two functions.
Blurred blurred_layer(double z, double t, double z0) {
  constexpr int half = 24;
  const bool is_sharp = t * z0 > 0.8;
  const double step = is_sharp ? 0.25 / t : 0.3 * z0;
  Blurred sum;
  for (int k = -half; k <= half; ++k) {
    const double source = (is_sharp ? z : 0) + step * k, d = z - source;
    const double part = step * sech2(source / z0) / (2 * z0) * std::exp(-t * t * d * d);
    sum.value += part;
    sum.fall += 2 * t * t * d * part;
  }
  return sum;
}

}  // namespace

RadialTable shell_masses(const DiscShape& disc) {
  // The mass is uniform in tanh(z / z0).
  const auto mass_within = [&](double r) {
    constexpr int slices = 32;
    const double top = std::tanh(r / disc.thickness);
    double sum = 0;
    for (int k = 0; k < slices; ++k) {
      const double z = disc.thickness * std::atanh(top * (k + 0.5) / slices);
      sum += share_in_cylinder(std::sqrt(r * r - z * z));
    }
    return disc.mass * top * sum / slices;
  };
  const double half_step = std::exp(RadialTable::log_step / 2);
  return RadialTable(
      [&](double r) { return mass_within(r * half_step) - mass_within(r / half_step); });
}

ExponentialDisc::ExponentialDisc(const DiscShape& shape, const RadialTable& around)
    : shape_(shape), nodes_(ring_count, std::vector<Node>(layer_count)) {
  const RadialTable omega2 = squared_frequencies(around);
  for (std::size_t ring = 0; ring < ring_count; ++ring) {
    for (std::size_t layer = 0; layer < layer_count; ++layer) {
      const double z = shape.thickness * layer_height(layer);
      const double pull = omega2.at(std::hypot(ring_radius(ring), z));
      nodes_[ring][layer] = {pull, pull * z};
    }
  }
  add_own_gravity();
  solve_vertical_balance();

  const double surface_density = shape.mass / (2 * pi) * std::exp(-radius_of_q);
  central_variance_ = std::pow(shape.toomre_q * 3.36 * surface_density, 2) / kappa2(radius_of_q) *
                      std::exp(radius_of_q);
  for (std::size_t ring = 0; ring < ring_count; ++ring) {
    if (mean_square_rotation(ring_radius(ring), nodes_[ring][0]) > 0) continue;
    throw Error("with Toomre's Q = " + rounded(shape.toomre_q) +
                " this disc is too hot to be in equilibrium; lower Q, or the disc's fraction");
  }
}

// Plummer's 1 / sqrt(d^2 + e^2) is the integral of 2 exp(-t^2 (d^2 + e^2)) / sqrt(pi) over t > 0.
// For each t, the disc's potential is thus a function of R times a function of z.
void ExponentialDisc::add_own_gravity() {
  constexpr double step = 0.3;
  for (int k = -22; k <= 26; ++k) {
    const double t = std::exp(step * k);
    const double weight =
        2 * step * t * shape_.mass / std::sqrt(pi) * std::exp(-std::pow(t * shape_.softening, 2));
    std::vector<Blurred> layers(layer_count);
    for (std::size_t layer = 0; layer < layer_count; ++layer) {
      layers[layer] = blurred_layer(shape_.thickness * layer_height(layer), t, shape_.thickness);
    }
    for (std::size_t ring = 0; ring < ring_count; ++ring) {
      const Blurred surface = blurred_surface(ring_radius(ring), t);
      for (std::size_t layer = 0; layer < layer_count; ++layer) {
        nodes_[ring][layer].omega2 += weight * surface.fall * layers[layer].value;
        nodes_[ring][layer].vertical_pull += weight * surface.value * layers[layer].fall;
      }
    }
  }
}

// The pressure in each layer bears the weight of all that lies above it.
void ExponentialDisc::solve_vertical_balance() {
  for (std::vector<Node>& ring : nodes_) {
    const auto weight = [&](std::size_t layer) {
      return shape_.thickness * sech2(layer_height(layer)) * ring[layer].vertical_pull;
    };
    double pressure = weight(layer_count - 1) / 2;  // the density falls as exp(-2 z / z0) up there
    for (std::size_t layer = layer_count; layer-- > 0;) {
      ring[layer].vertical_variance = pressure / sech2(layer_height(layer));
      if (layer > 0) pressure += layer_step * (weight(layer) + weight(layer - 1)) / 2;
    }
  }
}

// The height is in units of z0.
ExponentialDisc::Node ExponentialDisc::node_at(double radius, double height) const {
  const double across = std::asinh(radius / inner_scale) / ring_step;
  const double up = std::min(std::abs(height) / layer_step, layer_count - 1.0);
  const std::size_t ring = std::min(static_cast<std::size_t>(across), ring_count - 2);
  const std::size_t layer = std::min(static_cast<std::size_t>(up), layer_count - 2);
  Node mean;
  for (const std::size_t i : {ring, ring + 1}) {
    for (const std::size_t j : {layer, layer + 1}) {
      const double weight = (1 - std::abs(across - static_cast<double>(i))) *
                            (1 - std::abs(up - static_cast<double>(j)));
      mean.omega2 += weight * nodes_[i][j].omega2;
      mean.vertical_variance += weight * nodes_[i][j].vertical_variance;
    }
  }
  return mean;
}

// The square of the epicyclic frequency, in the plane.
double ExponentialDisc::kappa2(double radius) const {
  const double inner = node_at(radius * std::exp(-ring_step), 0).omega2;
  const double outer = node_at(radius * std::exp(ring_step), 0).omega2;
  return 2 * (inner + outer) + (outer - inner) / (2 * ring_step);
}

double ExponentialDisc::radial_variance(double radius) const {
  return central_variance_ * std::exp(-radius);
}

// Jeans's radial equation, for a pressure that falls as exp(-2 R).
double ExponentialDisc::mean_square_rotation(double radius, const Node& node) const {
  return radius * radius * node.omega2 + radial_variance(radius) * (1 - 2 * radius);
}

Star ExponentialDisc::draw(Random& random, double share) const {
  const double r = cylinder_holding(share * share_in_cylinder(disc_edge));
  const double height = std::atanh(random.uniform(-1, 1));
  const Node node = node_at(r, height);
  const double square = std::max(0.0, mean_square_rotation(r, node));
  // Epicycles set how much of that is random motion, and the rest is the mean rotation.
  const double spread =
      std::clamp(radial_variance(r) * kappa2(r) / (4 * node_at(r, 0).omega2), 0.0, square);
  const Vector3 out = random.direction(2);
  const double outward = std::sqrt(radial_variance(r)) * random.normal();
  const double along = std::sqrt(square - spread) + std::sqrt(spread) * random.normal();
  const double up = std::sqrt(node.vertical_variance) * random.normal();
  return {{r * out[0], r * out[1], shape_.thickness * height},
          {outward * out[0] - along * out[1], outward * out[1] + along * out[0], up}};
}

}  // namespace galsim::models
