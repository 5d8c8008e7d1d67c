// Keeps particles that are near in space near in memory.
#pragma once

#include <cstdint>
#include <vector>

#include "parallel/sort.h"
#include "parallel/thread_pool.h"
#include "particles.h"

namespace galsim {

// A tree copies the particles into its own order and its results back, at every step. If the two
// orders nearly agree, each thread finds its particles in its own cache. Only positions, velocities
// and masses move, and only a method that ignores their order may be used meanwhile.
class SpatialOrder {
 public:
  explicit SpatialOrder(Particles& particles);

  // Sorts them as a tree with a unit root does.
  void refresh(ThreadPool& pool);
  void restore_input_order();

  // Where each particle was in the input.
  const std::uint32_t* input_indices() const { return input_index_.data(); }

 private:
  template <std::size_t D>
  void refresh_in(ThreadPool& pool);

  Particles& particles_;
  std::vector<std::uint32_t> input_index_, spare_index_;
  std::vector<std::vector<double>*> columns_;
  std::vector<double> spare_;
  Buffer<std::uint64_t> keys_;
  ParallelSort sort_;
};

}  // namespace galsim
