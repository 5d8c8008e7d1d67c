// Which integrator `auto` takes. It goes by where the mass is, so that one more light body cannot
// change the accuracy. The number of particles decides only between two that are both right for
// planets.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "integrator.h"
#include "parallel/ranks.h"
#include "solver.h"

namespace galsim {

// The total mass of a system and its heaviest bodies, which are all that the choice needs.
class MassCensus {
 public:
  struct Body {
    double mass;          // its size
    std::uint64_t index;  // in the input; it settles ties alike on any number of ranks
    std::array<double, 3> position;
    double softening;
  };

  // Takes the particles in consecutive chunks. Those without a softening have the common one.
  void add(const Bodies& chunk, std::size_t first, double common_softening);
  void merge_ranks(Ranks& ranks);

  int dim() const { return dim_; }
  std::uint64_t count() const { return count_; }
  bool has_negative_mass() const { return has_negative_mass_; }
  // Whether there are masses, and no particle has a softening or a negative mass.
  bool are_point_masses() const { return total_ > 0 && !has_negative_mass_ && !has_softening_; }
  double total() const { return total_; }
  // From the heaviest down.
  const std::vector<Body>& heaviest() const { return heaviest_; }

 private:
  void keep_heaviest();

  int dim_ = 3;
  std::uint64_t count_ = 0;
  bool has_negative_mass_ = false, has_softening_ = false;
  double total_ = 0;
  std::vector<Body> heaviest_;
};

struct IntegratorChoice {
  Integrator integrator;  // never `automatic`
  std::string warning{};  // if the solver's options rule out the one that the dynamics call for
};

// Whether an integrator that follows binaries can take these particles under this law.
bool are_newtons_point_masses(const MassCensus& census, const Stepping& stepping,
                              const Physics& physics);

// For a run that names neither an integrator nor a step.
IntegratorChoice choose_integrator(const MassCensus& census, const Stepping& stepping,
                                   const SolverOptions& solver);

}  // namespace galsim
