// Follows a few bodies through any encounter by algorithmic regularisation: the time-transformed
// leapfrog of Mikkola and Aarseth (2002, CeMDA 84, 343), extrapolated to a step of 0 (Bulirsch and
// Stoer 1966, Numer. Math. 8, 1). For one pair it is the logarithmic Hamiltonian's leapfrog
// (Mikkola and Tanikawa 1999, MNRAS 310, 745; Preto and Tremaine 1999, AJ 118, 2532), which keeps
// to Kepler's orbit even through a collision. Unlike that, it also serves bodies without mass.
//
// The independent variable s is the sum of the eccentric anomalies of the hierarchy's pairs. A step
// in s is therefore near 1, whatever their sizes, masses and eccentricities.
#pragma once

#include <array>

#include "integrators/cluster/regularised_kernel.h"

namespace galsim::cluster {

// For each node, the factor by which its own orbit is slowed (Mikkola and Aarseth 1996, CeMDA 64,
// 197). Only a pair of two points may have another than 1.
using SlowDowns = std::array<double, most_nodes>;

class Regularised {
 public:
  // The first bounds the relative error of each pair's energy in one step, and the second G times
  // the error itself.
  Regularised(Isa isa, double tolerance, double of_energy)
      : isa_(isa), tolerance_(tolerance), of_energy_(of_energy) {}

  // Moves the stars and the `points` under a node by one step towards the time `left`, and returns
  // the time that it took. That is `left` itself for the last step, and may overshoot before.
  double step(Hierarchy& tree, std::size_t top, NodeSet points, const SlowDowns& slow_downs,
              double left);

 private:
  void load(const Hierarchy& tree, std::size_t top, NodeSet points, const SlowDowns& slow_downs);
  double try_step(double ds, FewBodyChange& change) const;

  Isa isa_;
  double tolerance_, of_energy_, ds_ = 1.5;
  FewBodyProblem problem_;
};

}  // namespace galsim::cluster
