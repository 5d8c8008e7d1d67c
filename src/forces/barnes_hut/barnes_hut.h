// Barnes-Hut with monopoles: one walk and one list of masses for each group of nearby particles.
#pragma once

#include <cstddef>
#include <memory>

#include "forces/force_method.h"

namespace galsim {

struct BarnesHutOptions {
  double theta = 0.5;
  // The root is the unit square or cube while that holds every particle, not their bounding cube.
  bool unit_root = false;
  // Larger leaves and groups mean less building and walking, but longer lists.
  std::size_t leaf_size = 8;
  std::size_t group_size = 32;
  std::size_t groups_per_bunch = 12;  // if they were all full
  // Far masses go into a Taylor series, where there is one: for Uppsala's law in the plane. Groups
  // are then twice as large, in bunches of as many particles.
  bool series = true;
  bool always_double = false;
  // The same bits in any order of the particles. Not for potentials, if masses have both signs.
  bool is_order_independent = false;
  // By the plain walk, which is there to be read and compared with. It gives no potentials.
  bool plainly = false;
};

std::unique_ptr<ForceMethod> make_barnes_hut(Processor& processor, int dim, const Physics& physics,
                                             const BarnesHutOptions& options);

}  // namespace galsim
