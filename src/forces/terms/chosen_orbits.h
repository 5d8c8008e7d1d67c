// Which bodies feel a force, and which body they orbit.
#pragma once

#include <algorithm>
#include <cmath>

#include "data/vector3.h"
#include "forces/terms/chosen_bodies.h"

namespace galsim {

// A body's position and velocity relative to its primary. In two dimensions z is 0.
struct RelativeOrbit {
  Vector3 x, v;
  double r;
  double mu;  // G times the primary's mass
};

class ChosenOrbits : private ChosenBodies {
 public:
  // The optional parameters body, first, last and primary.
  static std::vector<Parameter> parameters();

  // Throws an Error if they contradict each other.
  explicit ChosenOrbits(const Described& given);

  // Throws an Error if no body has an id that was named, if the named primary is not one body with
  // a mass, or if only the primary is chosen.
  void require_ids(const MovingBodies& bodies) const;

  // Its row. There is none if it has left, or has no mass.
  std::optional<std::size_t> primary_in(const MovingBodies& bodies) const {
    std::size_t row = 0;
    if (primary_) {
      while (row < bodies.count && id_at(bodies, row) != *primary_) ++row;
    } else {
      const double* const heaviest = std::max_element(bodies.mass, bodies.mass + bodies.count);
      row = static_cast<std::size_t>(heaviest - bodies.mass);
    }
    return row < bodies.count && bodies.mass[row] > 0 ? std::optional(row) : std::nullopt;
  }

  // Calls use(the primary's row, a chosen body's row, its orbit), in the order of the rows.
  template <class Use>
  void for_each(const MovingBodies& bodies, double G, const Use& use) const {
    const std::optional<std::size_t> primary = primary_in(bodies);
    if (!primary) return;
    const double mu = G * bodies.mass[*primary];
    for (std::size_t i = 0; i < bodies.count; ++i) {
      if (!includes(id_at(bodies, i))) continue;
      const auto relative = [&](const std::array<const double*, 3>& axes) {
        const auto along = [&](std::size_t axis) { return axes[axis][i] - axes[axis][*primary]; };
        return Vector3{along(0), along(1), bodies.dim == 3 ? along(2) : 0};
      };
      const Vector3 x = relative(bodies.position);
      const double r2 = dot(x, x);
      if (r2 > 0) use(*primary, i, RelativeOrbit{x, relative(bodies.velocity), std::sqrt(r2), mu});
    }
  }

 private:
  std::optional<std::int64_t> primary_;
};

}  // namespace galsim
