// Fields that act on the particles from outside, such as a host galaxy's.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "particles.h"
#include "unit_system.h"

namespace galsim {

class ExternalField;
using ExternalFields = std::vector<std::shared_ptr<const ExternalField>>;

class ExternalField {
 public:
  struct Centre {
    std::array<double, 3> position{}, velocity{};
  };
  struct Times {
    double first = -HUGE_VAL, last = HUGE_VAL;
  };

  virtual ~ExternalField() = default;

  // Adds the accelerations at the points to `field`, and the potentials if it has a place for them.
  // 2D points lie at z = 0. Several threads may call it at once, on different points.
  virtual void add_to(const Field& field, const Points& points, double time, double G) const = 0;

  // The point from which escapers are measured, and around which friction is at rest.
  virtual Centre centre(double /*time*/) const { return {}; }
  // The default is safe for any field.
  virtual bool depends_on_time() const { return true; }
  // A run is refused unless it stays within these.
  virtual Times known_times() const { return {}; }
  // A field whose centre orbits in other fields returns a copy that orbits in these. Any other
  // returns null.
  virtual std::shared_ptr<const ExternalField> orbiting_in(const ExternalFields& /*hosts*/,
                                                           double /*G*/) const {
    return nullptr;
  }

  // The text from which parse_external_field() makes the same field, or empty for a user's own.
  virtual std::string description() const { return {}; }
};

// From KIND:NAME=VALUE,..., as in "hernquist:mass=1,scale=2", with any wrappers after it, as in
// "bar:mass=1,a=4,b=1,c=1@rotating:pattern_speed=0.2". Values that bear a unit are converted to
// `units`. Throws an Error that lists the kinds, or the kind's parameters. Every kind also takes x,
// y and z, its centre. The potentials are
//
//   point           -G mass / r
//   plummer         -G mass / sqrt(r^2 + scale^2)
//   hernquist       -G mass / (r + scale)
//   nfw             -G mass ln(1 + r / scale) / r, so mass is 4 pi rho_0 scale^3
//   miyamoto-nagai  -G mass / sqrt(x^2 + y^2 + (a + sqrt(z^2 + b^2))^2)
//   logarithmic     speed^2 ln(core^2 + x^2 + y^2 + (z / flattening)^2) / 2
//   power-law       that of a density that goes as r^-slope exp(-(r / cutoff)^2)
//   bar             that of a needle from x = -a to a, softened into miyamoto-nagai's b and c
//   milky-way       Bovy's (2015) fit, which has the circular speed `speed` at `radius`
std::shared_ptr<const ExternalField> parse_external_field(
    const std::string& description, const std::optional<UnitSystem>& units = std::nullopt);

// Any field, moved by wrappers with @ between them, which act from left to right:
//
//   shifted:x,y,z,vx,vy,vz          to that place at time 0, and on in a straight line
//   orbiting:x,y,z,vx,vy,vz,time    from that state, along an orbit in the run's other fields
//   path:time,x,y,z                 along a spline through lists with spaces between their values
//   tilted:inc,Omega,omega          as an orbit is by those angles, in degrees
//   rotating:pattern_speed,angle    anticlockwise about z
//   growing:start,end,from,to       smoothly, by a factor that goes from 0 to 1 by default
std::shared_ptr<const ExternalField> wrap_field(
    std::shared_ptr<const ExternalField> field, const std::string& wrappers,
    const std::optional<UnitSystem>& units = std::nullopt);

// The same fields, with each that orbits set on its orbit in those that do not. A Simulation does
// this by itself. Throws an Error if all of them orbit.
ExternalFields with_orbits_set(ExternalFields fields, double G);

// Throws an Error unless the known times of every field reach from the one time to the other.
void require_known_between(const ExternalFields& fields, double from, double to);

// The kinds and the wrappers with their parameters, as a sentence for a program's help.
std::string external_field_help();

// A field of one's own, from a function of the position and the time. G does not scale it, and
// several threads may call the function at once.
struct FieldValue {
  std::array<double, 3> acceleration;
  double potential;
};
std::shared_ptr<const ExternalField> make_external_field(
    std::function<FieldValue(const std::array<double, 3>& position, double time)> value_at);

}  // namespace galsim
