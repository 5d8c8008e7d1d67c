// How an accuracy is reached: the order, the precision and the thresholds.
#pragma once

#include <cstddef>

#include "forces/fmm/fmm.h"
#include "simd/isa.h"

namespace galsim::fmm {

// The ratio of the promised accuracy to the rounding error allowed in one force.
constexpr double rounding_margin = 6;

// How much more the errors of tidal tensors count than they are estimated to. Inside a cubic
// lattice the tides cancel, while the errors from all sides are alike.
constexpr double tidal_margin(int dim) { return dim == 3 ? 2.5 : 1; }

struct Plan {
  std::size_t order;
  std::size_t leaf_size;
  bool in_double;    // whether the expansions need double precision
  double rounding;   // the rounding error allowed in the near field
  double theta;      // see DescentJob
  double tolerance;  // 0 for theta alone
};

Plan make_plan(int dim, const Physics& physics, const FmmOptions& options);
// The plan for tidal tensors, which get a descent of their own through the same tree.
Plan make_tidal_plan(int dim, const Physics& physics, FmmOptions options);

}  // namespace galsim::fmm
