// Fields that act on the particles from outside, such as a host galaxy's.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "particles.h"

namespace galsim {

class ExternalField {
 public:
  virtual ~ExternalField() = default;

  // Adds the accelerations at the points to `field`, and the potentials if it has a place for them.
  // 2D points lie at z = 0. Several threads may call it at once, on different points.
  virtual void add_to(const Field& field, const Points& points, double time, double G) const = 0;

  // The point from which escapers are measured.
  virtual std::array<double, 3> centre() const { return {}; }

  // The text from which parse_external_field() makes the same field, or empty for a user's own.
  virtual std::string description() const { return {}; }
};

using ExternalFields = std::vector<std::shared_ptr<const ExternalField>>;

// From KIND:NAME=VALUE,..., as in "hernquist:mass=1,scale=2". Throws an Error that lists the kinds,
// or the kind's parameters. Every kind also takes x, y and z, its centre. The potentials are
//
//   point           -G mass / r
//   plummer         -G mass / sqrt(r^2 + scale^2)
//   hernquist       -G mass / (r + scale)
//   nfw             -G mass ln(1 + r / scale) / r, so mass is 4 pi rho_0 scale^3
//   miyamoto-nagai  -G mass / sqrt(x^2 + y^2 + (a + sqrt(z^2 + b^2))^2)
//   logarithmic     speed^2 ln(core^2 + x^2 + y^2 + (z / flattening)^2) / 2
std::shared_ptr<const ExternalField> parse_external_field(const std::string& description);

// The kinds with their parameters, as a sentence for a program's help.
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
