// In a system of a few thousand particles, half of all pairs are too near for an expansion. It is
// then quicker to leave out the tree, and to sum every pair once, in float.
#pragma once

#include <memory>
#include <vector>

#include "forces/direct/tournament.h"
#include "forces/force_method.h"
#include "forces/p2p_kernel.h"

namespace galsim::fmm {

// Adds the forces between two tiles, or within one, to the first D arrays of `sums`. The last gets
// the sum of each pair's force over its distance, which bounds the effect of rounded positions.
template <Isa isa, std::size_t D>
void add_float_pairs(const P2pSettings& settings, const MassList<D, float>& list, Tile rows,
                     Tile columns, const std::array<float*, D + 1>& sums);

template <std::size_t D>
class AllPairs {
 public:
  AllPairs(Processor& processor, const Physics& physics, double accuracy);

  // Whether this is quicker than the tree, and float has the range for these sources.
  bool suit(const Bodies& sources) const;
  // Fills in the accelerations. A particle whose estimated error exceeds the accuracy is summed
  // again in double. Returns false if too many do.
  bool evaluate(const Bodies& sources, const Field& field);

 private:
  void sum_exactly(const Bodies& sources, const std::vector<std::size_t>& chosen,
                   const Field& field);

  Processor& processor_;
  Physics physics_;
  double accuracy_;
  MassList<D, float> list_;
  std::array<Buffer<float>, D + 1> sums_;
  std::unique_ptr<ForceMethod> direct_sum_;
};

}  // namespace galsim::fmm
