// The Sun and the eight planets at the epoch J2000.
#include <cmath>
#include <iterator>

#include "data/de440.h"
#include "data/units.h"
#include "models.h"
#include "models/placing.h"

namespace galsim {
namespace {

using models::Star;
using models::Vector3;

// Each planet's centre of mass with its moons, relative to the Sun, in km and km/s. They are from
// DE440 at JD 2451545.0 TDB, turned into the ecliptic of J2000 by an obliquity of 84381.448".
constexpr Star planets[] = {
    {{-19461726.356, -66913275.264, -3679854.344},
     {36.99499185728, -11.16441592562, -4.30762811866}},
    {{-107456494.052, -4885014.976, 6135634.300}, {1.38190602926, -35.14029517645, -0.56004233828}},
    {{-26502576.890, 144693955.628, -170.433}, {-29.78644078798, -5.47817682234, 0.00004197341}},
    {{208048140.642, -2007052.628, -5156288.959}, {1.16267243661, 26.29606453968, 0.52229700670}},
    {{598567583.598, 439604728.492, -15226860.653},
     {-7.90983768857, 11.15613309734, 0.13086267707}},
    {{958385124.220, 982856457.211, -55213047.492}, {-7.43202199794, 6.73591371266, 0.17824975768}},
    {{2158975019.759, -2054625247.237, -35625489.420},
     {4.63702423595, 4.62765758133, -0.04289175880}},
    {{2515046428.529, -3738714513.276, 19032271.940},
     {4.46590204982, 3.07662707314, -0.16606335858}}};

// Turns an orbit about its line of nodes into the ecliptic, which keeps its size and shape.
Star laid_flat(const Star& planet) {
  const auto& [r, v] = planet;
  const Vector3 pole{r[1] * v[2] - r[2] * v[1], r[2] * v[0] - r[0] * v[2],
                     r[0] * v[1] - r[1] * v[0]};
  const double divisor = std::hypot(pole[0], pole[1], pole[2]) + pole[2];
  const auto turned = [&](const Vector3& u) {
    return Vector3{u[0] - u[2] * pole[0] / divisor, u[1] - u[2] * pole[1] / divisor, 0};
  };
  return {turned(r), turned(v)};
}

}  // namespace

Particles make_solar_system(int dim) {
  constexpr long sun = 10;
  const double gm = de440_gm(sun).value_or(0), au = astronomical_unit / kilometre;
  Particles bodies(dim, 1 + std::size(planets));
  bodies.mass[0] = 1;
  for (std::size_t i = 1; i < bodies.size(); ++i) {
    const Star planet = dim == 3 ? planets[i - 1] : laid_flat(planets[i - 1]);
    models::place(bodies, i, models::scaled(planet.position, 1 / au),
                  models::scaled(planet.velocity, std::sqrt(au / gm)));
    bodies.mass[i] = de440_gm(static_cast<long>(i)).value_or(0) / gm;
  }
  for (auto* axes : {&bodies.position, &bodies.velocity}) {
    for (std::vector<double>& axis : *axes)
      models::set_mean(axis, bodies.mass, 0, bodies.size(), 0);
  }
  return bodies;
}

}  // namespace galsim
