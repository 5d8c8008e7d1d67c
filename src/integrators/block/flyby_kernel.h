// Which particles pass a perturber too quickly for a step.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "integrators/block/criterion_kernel.h"
#include "integrators/motion.h"

namespace galsim::block {

// A heavy particle, or a clump that counts as one body.
template <std::size_t D>
struct Perturber {
  Point<D> position, velocity;
  double mass, softening2;
  double size2;  // 0 for a particle
  Group rows;    // in the tree of its own rank
};

template <std::size_t D>
struct Flybys {
  const std::vector<Perturber<D>>& perturbers;
  double G, step;
  double longest_path;  // in one step, as a share of the least softened distance
  // Whether each perturber has flagged a particle. Several threads set these at once.
  std::atomic<bool>* is_passed;
};

// Tests some rows of search.bodies, on straight paths through the step.
template <Isa isa, std::size_t D>
void flag_passers(const Search<D>& search, const Rates& velocities, const Flybys<D>& flybys,
                  Group rows, Neighbours<D>& memory, std::uint8_t* is_fast);

}  // namespace galsim::block
