// Iterative unbinding: bodies that are too fast for the gravity of the rest are dropped, until none
// is left to drop (as in Springel and others 2001, MNRAS 328, 726).
#pragma once

#include <vector>

#include "data/rows.h"
#include "data/vector3.h"
#include "solver.h"

namespace galsim {

// Some bodies, and the frame in which their energies are taken.
struct BoundClump {
  Rows rows;
  std::vector<double> potentials;  // at each of them, from the others
  Vector3 velocity{};
  double mass = 0;
};

class Unbinding {
 public:
  // The bodies' masses must be positive.
  Unbinding(const Particles& bodies, const SolverOptions& options)
      : bodies_(bodies), solver_(options), is_held_(bodies.size()) {}

  // These rows with their mass and potentials, whether they are bound or not.
  BoundClump clump_of(Rows rows, const Vector3& velocity);
  // What remains of a clump. Unless its frame is fixed, that follows the remaining centre of mass.
  BoundClump self_bound(BoundClump clump, bool has_fixed_frame = false);
  // The potential of some rows at other bodies or points.
  std::vector<double> potentials_at(const Points& points, const Rows& sources);

  // From now on these rows count as bound to any clump that they are in.
  void hold(const Rows& rows);

  double kinetic(std::uint32_t row, const Vector3& frame) const {
    const Vector3 velocity = difference(vector_at(bodies_.velocity, row), frame);
    return dot(velocity, velocity) / 2;
  }

 private:
  double energy(const BoundClump& clump, std::size_t place, const Vector3& frame) const;
  void follow_centre_of_mass(BoundClump& clump) const;

  const Particles& bodies_;
  Solver solver_;
  std::vector<bool> is_held_;
};

}  // namespace galsim
