// Forces beside self-gravity that may depend on anything about the particles.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "external_field.h"
#include "particles.h"

namespace galsim {

// A view of positions, masses, velocities and ids.
struct MovingBodies : Bodies {
  std::array<const double*, 3> velocity{};
  const std::int64_t* id = nullptr;
};

class ForceTerm {
 public:
  // The defaults assume the worst, so they are safe for any term.
  struct Traits {
    bool depends_on_velocity = true;
    bool depends_on_time = true;
    // A term that couples particles is given all of them, at one time and in their order. Any other
    // is given batches, on several threads at once.
    bool couples_particles = true;
    // Whether energy() accounts for all the work that the force does.
    bool has_energy = false;
    // A gradual force takes many orbits to change the motion. The run adds up its work, and an
    // integrator that cannot take it within its steps leaves it to a kick between them.
    bool is_gradual = false;
  };

  virtual ~ForceTerm() = default;

  virtual Traits traits() const { return {}; }
  // A new simulation calls it once, and a resumed one does not. It throws an Error if the term
  // cannot act on these bodies as it was asked to. Under MPI it is given one rank's share.
  virtual void check_start(const MovingBodies& /*bodies*/, double /*time*/, double /*G*/) const {}
  // An integrator may call it with trial positions and velocities, and at times in any order.
  virtual void add_accelerations(const MovingBodies& bodies, double time, double G,
                                 const Field& field) const = 0;
  // The term's share of the total energy.
  virtual double energy(const MovingBodies& /*bodies*/, double /*time*/, double /*G*/) const {
    return 0;
  }
  // The longest time that may pass between two kicks of a gradual force.
  virtual double time_between_kicks(const MovingBodies& /*bodies*/, double /*time*/,
                                    double /*G*/) const {
    return HUGE_VAL;
  }
  // A term that depends on the external fields returns a copy that acts among these. Any other
  // returns null.
  virtual std::shared_ptr<const ForceTerm> among(const ExternalFields& /*fields*/) const {
    return nullptr;
  }
  // The text from which parse_force() makes the same term, or empty for a user's own.
  virtual std::string description() const { return {}; }
};

using ForceTerms = std::vector<std::shared_ptr<const ForceTerm>>;

// From KIND:NAME=VALUE,..., as in "relativity:c=10065". Values that bear a unit are converted to
// `units`. Throws an Error that lists the kinds, or the kind's parameters.
std::shared_ptr<const ForceTerm> parse_force(const std::string& description,
                                             const std::optional<UnitSystem>& units = std::nullopt);

// The kinds with their parameters, as a sentence for a program's help.
std::string force_help();

}  // namespace galsim
