// The fast multipole method: cells act on cells through Taylor expansions, so the cost is O(N)
// (Greengard and Rokhlin 1987, J. Comput. Phys. 73, 325; Dehnen 2002, J. Comput. Phys. 179, 27).
#pragma once

#include <cstddef>
#include <memory>
#include <optional>

#include "forces/force_method.h"

namespace galsim {

class Ranks;

struct FmmOptions {
  double accuracy = 1e-3;            // the relative error that 99% of the targets stay within
  std::optional<double> theta;       // a fixed opening angle, in place of the accuracy
  std::optional<std::size_t> order;  // 2 to 8; chosen from the accuracy if not given
};

// For the laws that suit every method. With `ranks`, each process gives its own stretch of the
// Morton curve as the sources, and field_at_sources() is the field of them all.
std::unique_ptr<ForceMethod> make_fmm(Processor& processor, int dim, const Physics& physics,
                                      const FmmOptions& options, Ranks* ranks = nullptr);

}  // namespace galsim
