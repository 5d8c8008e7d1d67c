// The step criterion. A particle is too fast for a step that exceeds eta times its local dynamical
// time (Zemp et al. 2007, MNRAS 376, 273), or eta times the free-fall time of an encounter on its
// way. An encounter makes both bodies fast, so a heavy one takes the steps of what orbits it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "forces/force_method.h"
#include "parallel/ranks.h"

namespace galsim::block {

using Velocities = std::array<const double*, 3>;

class Criterion {
 public:
  virtual ~Criterion() = default;

  // Takes the particles, and puts them in an order of its own, in which neighbours are adjacent.
  // `scratch` has room for their velocities, and must be left alone for as long as they are judged.
  virtual void survey(const Bodies& bodies, const Velocities& velocities, const Field& scratch) = 0;
  // Which of the surveyed bodies is the k-th in that order.
  virtual std::uint32_t place_of(std::size_t k) const = 0;

  // Sets is_fast[k] to whether the mean field is too fast for the step, and returns for how many.
  virtual std::size_t flag_dense(double step, std::uint8_t* is_fast) = 0;
  // Then flags those that have an encounter too. Gives up, and returns false, if a sample shows
  // that more than `most` will be fast.
  virtual bool flag_encounters(double step, std::size_t most, std::uint8_t* is_fast) = 0;
};

// `accuracy` is eta, in dt <= eta * t_dyn. With `ranks`, each rank tests its own particles against
// those of all, and `most` counts those of all together.
std::unique_ptr<Criterion> make_criterion(ThreadPool& pool, Isa isa, int dim,
                                          const Physics& physics, double accuracy,
                                          Ranks* ranks = nullptr);

}  // namespace galsim::block
