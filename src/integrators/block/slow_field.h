// The forces of one level: those of every pair that has a slow particle in it.
#pragma once

#include <cstddef>
#include <memory>

#include "forces/force_method.h"
#include "parallel/ranks.h"

namespace galsim::block {

// The forces among the fast are left out, and not subtracted: an approximate method's error in the
// force within a binary, times the long step, could exceed the binary's velocities.
class SlowField {
 public:
  // `method` serves where the direct sum would cost more than in a system of `crossover` bodies.
  // With `ranks`, both are methods for the bodies of them all.
  SlowField(ForceMethod& method, ForceMethod& direct, double crossover, Ranks* ranks = nullptr)
      : method_(method), direct_(direct), crossover_(crossover), ranks_(ranks) {}

  // The first `slow_count` bodies are the slow ones. Returns the work, as ForceMethod counts it.
  std::uint64_t evaluate(const Bodies& bodies, std::size_t slow_count, const Field& field);

 private:
  ForceMethod& method_;
  ForceMethod& direct_;
  double crossover_;
  Ranks* ranks_;
  FieldBuffer part_;
};

// Approximate forces do not quite sum to zero. What is left would push a satellite along its orbit,
// with more work than the error of its internal energy. This changes each force by the same tiny
// share of its size, so that nothing is left.
void cancel_net_force(ThreadPool& pool, Ranks& ranks, const Bodies& bodies, const Field& field);

}  // namespace galsim::block
