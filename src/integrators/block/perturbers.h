// Finds the perturbers among the particles of one level, and those that pass them too quickly. A
// perturber is a particle of a rare mass, or a clump that is far denser than what surrounds it.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "integrators/block/flyby_kernel.h"
#include "integrators/block/motion_tree.h"
#include "integrators/block/perturber_rule.h"
#include "parallel/ranks.h"

namespace galsim::block {

template <std::size_t D>
class Perturbers {
 public:
  // The tree must have its velocities and moments. Each rank finds its own, and learns those of the
  // others.
  void find(const MotionTree<D>& tree, const PerturberRule& rule, Ranks& ranks);
  // Flags the particles that pass one too quickly, in tree order. A pair acts at the step of the
  // slower, so that perturber is flagged too.
  void flag(MotionTree<D>& tree, double G, double step, double longest_path, Ranks& ranks,
            std::uint8_t* is_fast);

 private:
  void add_particles(const MotionTree<D>& tree, const PerturberRule& rule);
  void add_clumps(const MotionTree<D>& tree, Cell cell, double least_count, double of_parent,
                  double around);

  std::vector<Perturber<D>> all_;
  std::size_t own_count_ = 0, own_first_ = 0;
};

}  // namespace galsim::block
