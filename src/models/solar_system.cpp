// The Sun and the eight planets at the epoch J2000.
#include <cmath>
#include <iterator>

#include "models.h"
#include "models/placing.h"
#include "models/random.h"

namespace galsim {
namespace {

using models::Vector3;

struct Planet {
  double sun_over_mass;  // with its moons
  double a, e;
  double inclination, mean_longitude, perihelion_longitude, node_longitude;  // in degrees
};

// The masses are the IAU's of 1994. The elements are from table 1 of Standish, Keplerian Elements
// for Approximate Positions of the Major Planets (JPL), for the mean ecliptic and equinox of J2000.
constexpr Planet planets[] = {
    {6023600, 0.38709927, 0.20563593, 7.00497902, 252.25032350, 77.45779628, 48.33076593},
    {408523.71, 0.72333566, 0.00677672, 3.39467605, 181.97909950, 131.60246718, 76.67984255},
    {328900.56, 1.00000261, 0.01671123, -0.00001531, 100.46457166, 102.93768193, 0},
    {3098708, 1.52371034, 0.09339410, 1.84969142, -4.55343205, -23.94362959, 49.55953891},
    {1047.3486, 5.20288700, 0.04838624, 1.30439695, 34.39644051, 14.72847983, 100.47390909},
    {3497.898, 9.53667594, 0.05386179, 2.48599187, 49.95424423, 92.59887831, 113.66242448},
    {22902.98, 19.18916464, 0.04725744, 0.77263783, 313.23810451, 170.95427630, 74.01692503},
    {19412.24, 30.06992276, 0.00859048, 1.77004347, -55.12002969, 44.96476227, 131.78422574}};

constexpr double degree = pi / 180;

// Turns from one axis towards the next.
Vector3 turned(Vector3 v, std::size_t axis, double degrees) {
  const double c = std::cos(degrees * degree), s = std::sin(degrees * degree), first = v[axis];
  v[axis] = c * first - s * v[axis + 1];
  v[axis + 1] = s * first + c * v[axis + 1];
  return v;
}

models::Star heliocentric(const Planet& planet, int dim) {
  const double a = planet.a, e = planet.e, b = a * std::sqrt(1 - e * e);
  const double mean_anomaly = (planet.mean_longitude - planet.perihelion_longitude) * degree;
  double anomaly = mean_anomaly;  // each turn on Kepler's equation shrinks the error by e
  for (int turn = 0; turn < 30; ++turn) anomaly = mean_anomaly + e * std::sin(anomaly);
  const double c = std::cos(anomaly), s = std::sin(anomaly);
  const double rate = std::sqrt((1 + 1 / planet.sun_over_mass) / (a * a * a)) / (1 - e * c);

  const auto in_ecliptic = [&](const Vector3& in_orbit) {
    const Vector3 v = turned(in_orbit, 0, planet.perihelion_longitude - planet.node_longitude);
    return turned(turned(v, 1, dim == 3 ? planet.inclination : 0), 0, planet.node_longitude);
  };
  return {in_ecliptic({a * (c - e), b * s, 0}), in_ecliptic({-a * rate * s, b * rate * c, 0})};
}

}  // namespace

Particles make_solar_system(int dim) {
  Particles bodies(dim, 1 + std::size(planets));
  bodies.mass[0] = 1;
  for (std::size_t i = 1; i < bodies.size(); ++i) {
    const models::Star planet = heliocentric(planets[i - 1], dim);
    models::place(bodies, i, planet.position, planet.velocity);
    bodies.mass[i] = 1 / planets[i - 1].sun_over_mass;
  }
  for (auto* axes : {&bodies.position, &bodies.velocity}) {
    for (std::vector<double>& axis : *axes)
      models::set_mean(axis, bodies.mass, 0, bodies.size(), 0);
  }
  return bodies;
}

}  // namespace galsim
