// How an accuracy is reached: the order, the precision and the thresholds.
#pragma once

#include <cstddef>

#include "forces/fmm/fmm.h"

namespace galsim::fmm {

// Finer accuracies need expansions in double.
constexpr double float_suffices = 3e-5;

struct Plan {
  std::size_t order;
  std::size_t leaf_size;
  bool in_double;    // the expansions
  double rounding;   // what the near field may have
  double theta;      // see DescentJob
  double tolerance;  // 0 for theta alone
};

Plan make_plan(int dim, const FmmOptions& options);

}  // namespace galsim::fmm
