#include "models.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "galsim_error.h"
#include "models/placing.h"
#include "models/random.h"

namespace galsim {
namespace {

using models::place;
using models::scaled;
using models::set_mean;
using models::Star;
using models::Vector3;

// One star of a Plummer model of mass 1 and scale radius 1 (Aarseth, Hénon and Wielen 1974,
// A&A 37, 183, appendix).
Star plummer_star(Random& random, int dim, double cut) {
  double r = 0;
  do {
    const double u = random.uniform();  // the mass within r, or in 2D beyond it
    r = dim == 3 ? 1 / std::sqrt(std::pow(u, -2.0 / 3) - 1) : std::sqrt(1 / (u * u) - 1);
  } while (r > cut);

  // The speed over the escape speed has the density q^2 (1 - q^2)^3.5, or in 2D q (1 - q^2)^2.
  double q = 0;
  if (dim == 3) {
    do {
      q = random.uniform();
    } while (random.uniform(0, 0.1) > q * q * std::pow(1 - q * q, 3.5));
  } else {
    q = std::sqrt(1 - std::cbrt(random.uniform()));
  }
  const Vector3 position = scaled(random.direction(dim), r);
  return {position, scaled(random.direction(dim), q * std::sqrt(2 / std::sqrt(1 + r * r)))};
}

// Toomre's second disc, of scale length 1, around a Plummer bulge: both have closed forms.
namespace galaxy {

constexpr double disc_mass = 0.3, bulge_mass = 0.7, bulge_scale = 0.3, radius = 3;
constexpr double bulge_cut = 6;  // in its own scale
constexpr double thickness = 0.05;
constexpr double toomre_q = 1.3;  // warm enough to hold together, cool enough for spiral arms
constexpr std::size_t stars_per_bulge_star = 3;

double surface_density(double r) { return 3 * disc_mass / (2 * pi) * std::pow(1 + r * r, -2.5); }

// The squares of angular velocities: of a circular orbit, and of small swings around it.
double bulge_omega2(double r) {
  return bulge_mass * std::pow(bulge_scale * bulge_scale + r * r, -1.5);
}
double omega2(double r) {
  return bulge_omega2(r) + disc_mass * (4 + r * r) * std::pow(1 + r * r, -2.5);
}

// d ln f / d ln r
template <class Function>
double slope(const Function& f, double r) {
  constexpr double ratio = 1.001;
  return std::log(f(r * ratio) / f(r / ratio)) / (2 * std::log(ratio));
}

double kappa2(double r) { return omega2(r) * (4 + slope(omega2, r)); }

double radial_variance(double r) {
  return std::pow(toomre_q * 3.36 * surface_density(r), 2) / kappa2(r);
}

// Velocities follow the Jeans equations in the epicyclic approximation.
Star disc_star(Random& random, int dim) {
  const double beyond = random.uniform(std::pow(1 + radius * radius, -1.5), 1);
  const double r = std::max(1e-6, std::sqrt(std::pow(beyond, -2.0 / 3) - 1));
  const Vector3 out = random.direction(2);
  const double z = dim == 3 ? thickness * std::atanh(random.uniform(-1, 1)) : 0;

  const double variance = radial_variance(r), squeeze = kappa2(r) / (4 * omega2(r));
  const auto pressure = [](double at) { return surface_density(at) * radial_variance(at); };
  const double mean2 = r * r * omega2(r) + variance * (1 - squeeze + slope(pressure, r));
  const double outward = std::sqrt(variance) * random.normal();
  const double along =
      std::sqrt(std::max(0.0, mean2)) + std::sqrt(variance * squeeze) * random.normal();
  const double up = std::sqrt(thickness * (pi * surface_density(r) + thickness * bulge_omega2(r))) *
                    random.normal();
  return {{r * out[0], r * out[1], z},
          {outward * out[0] - along * out[1], outward * out[1] + along * out[0], up}};
}

Star bulge_star(Random& random, int dim) {
  const Star star = plummer_star(random, dim, bulge_cut);
  const Vector3 at = scaled(star.position, bulge_scale);
  // It must also bear the weight of the disc, which tells most from a little further out.
  const double r = std::hypot(std::hypot(at[0], at[1], at[2]), bulge_scale);
  const double weight = omega2(r) / bulge_omega2(r);
  return {at, scaled(star.velocity, std::sqrt(weight * bulge_mass / bulge_scale))};
}

}  // namespace galaxy

// Makes the particles from `begin` to `end` a galaxy, which in 3D is tilted about the x axis.
void add_galaxy(Particles& particles, std::size_t begin, std::size_t end, Random& random,
                const Star& centre, double tilt) {
  const double angle = particles.dim == 3 ? tilt : 0, c = std::cos(angle), s = std::sin(angle);
  const auto tilted = [&](const Vector3& v) {
    return Vector3{v[0], c * v[1] - s * v[2], s * v[1] + c * v[2]};
  };
  particles.brightness.resize(particles.size());
  const std::size_t in_disc = end - begin - (end - begin) / galaxy::stars_per_bulge_star;
  const std::size_t in_bulge = end - begin - in_disc;
  for (std::size_t i = begin; i < end; ++i) {
    const bool disc = i - begin < in_disc;
    const Star star = (disc ? galaxy::disc_star : galaxy::bulge_star)(random, particles.dim);
    place(particles, i, tilted(star.position), tilted(star.velocity));
    // Pictures then show an old, red bulge in a disc that is younger and bluer further out.
    particles.brightness[i] = disc ? 1 + std::hypot(star.position[0], star.position[1]) : 0.6;
    particles.mass[i] = disc ? (in_bulge > 0 ? galaxy::disc_mass : 1) / static_cast<double>(in_disc)
                             : galaxy::bulge_mass / static_cast<double>(in_bulge);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    set_mean(particles.position[axis], particles.mass, begin, end, centre.position[axis]);
    set_mean(particles.velocity[axis], particles.mass, begin, end, centre.velocity[axis]);
  }
}

}  // namespace

Particles make_ellipse(int dim, std::size_t count, std::uint64_t seed) try {
  constexpr double long_axis = 0.25, short_axis = 0.0625, speed_per_distance = 50;
  Particles particles(dim, count);
  particles.brightness.resize(count);
  Random random(seed);
  for (std::size_t i = 0; i < count; ++i) {
    const double radius = random.uniform();
    const Vector3 direction = random.direction(dim);
    const double x = long_axis * radius * direction[0], y = short_axis * radius * direction[1];
    const double speed = speed_per_distance * std::hypot(x, y) / std::hypot(4 * y, x);
    place(particles, i, {0.5 + x, 0.5 + y, 0.5 + short_axis * radius * direction[2]},
          {-4 * y * speed, x * speed, 0});
    particles.mass[i] = random.uniform(0.71, 1.48);
    particles.brightness[i] = random.uniform(1.45, 4.88);
  }
  return particles;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

Particles make_plummer(int dim, std::size_t count, std::uint64_t seed) {
  constexpr double cut = 100;
  Random random(seed);
  return models::equal_stars(dim, count, 1, [&] { return plummer_star(random, dim, cut); });
}

Particles make_disc(int dim, std::size_t count, std::uint64_t seed) try {
  Particles particles(dim, count);
  Random random(seed);
  add_galaxy(particles, 0, count, random, {}, 0);
  return particles;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

Particles make_collision(int dim, std::size_t count, std::uint64_t seed) try {
  // A bound orbit in the sense of both spins, which draws the longest tails.
  constexpr Star first{{-4.5, -1, 0}, {0.18, -0.08, 0}};
  const Star second{scaled(first.position, -1), scaled(first.velocity, -1)};
  Particles particles(dim, count);
  Random random(seed);
  add_galaxy(particles, 0, count / 2, random, first, 0.3);
  add_galaxy(particles, count / 2, count, random, second, 0.9);
  return particles;
} catch (const std::bad_alloc&) {
  throw out_of_memory("the model");
}

Particles make_uniform(int dim, std::size_t count, std::uint64_t seed) {
  Particles particles(dim, count);
  Random random(seed);
  for (std::size_t i = 0; i < count; ++i) {
    place(particles, i, {random.uniform(), random.uniform(), random.uniform()}, {});
    particles.mass[i] = 1 / static_cast<double>(count);
  }
  return particles;
}

}  // namespace galsim
