// The base of the forces that act on chosen bodies according to their orbits around a primary.
#pragma once

#include "forces/terms/built_in_term.h"
#include "forces/terms/chosen_orbits.h"
#include "galsim_error.h"

namespace galsim {

class OrbitalTerm : public BuiltInTerm {
 public:
  explicit OrbitalTerm(const Described& given) : BuiltInTerm(given), orbits_(given) {}

  // Each term needs the primary beside the body, so it couples the particles.
  Traits traits() const override {
    Traits traits;
    traits.depends_on_time = false;
    return traits;
  }

  void check_start(const MovingBodies& bodies, double /*time*/, double /*G*/) const override {
    orbits_.require_ids(bodies);
    if (orbits_.primary_in(bodies)) return;
    throw Error("the force " + kind_in(description()) +
                " needs a particle with a mass as its primary; an external field cannot be one");
  }

 protected:
  // What takes the opposite force: the primary, or gas or light that the run does not follow.
  enum class Recoil { on_primary, none };

  const ChosenOrbits& orbits() const { return orbits_; }

  // Gives each chosen body acceleration(its orbit).
  template <Recoil recoil, class Acceleration>
  void accelerate(const MovingBodies& bodies, double G, const Field& field,
                  const Acceleration& acceleration) const {
    const auto add = [&](std::size_t row, double factor, const Vector3& a) {
      field.acceleration[0][row] += factor * a[0];
      field.acceleration[1][row] += factor * a[1];
      if (bodies.dim == 3) field.acceleration[2][row] += factor * a[2];
    };
    orbits_.for_each(bodies, G,
                     [&](std::size_t primary, std::size_t i, const RelativeOrbit& orbit) {
                       const Vector3 a = acceleration(orbit);
                       add(i, 1, a);
                       if (recoil == Recoil::on_primary)
                         add(primary, -bodies.mass[i] / bodies.mass[primary], a);
                     });
  }

  // The sum over the chosen bodies of mass times specific_energy(orbit).
  template <class SpecificEnergy>
  double total_energy(const MovingBodies& bodies, double G,
                      const SpecificEnergy& specific_energy) const {
    double sum = 0;
    orbits_.for_each(bodies, G,
                     [&](std::size_t /*primary*/, std::size_t i, const RelativeOrbit& orbit) {
                       sum += bodies.mass[i] * specific_energy(orbit);
                     });
    return sum;
  }

  // p a + q b
  static Vector3 combination(double p, const Vector3& a, double q, const Vector3& b) {
    return {p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]};
  }

 private:
  ChosenOrbits orbits_;
};

}  // namespace galsim
