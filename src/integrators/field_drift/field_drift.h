// Particles follow their orbits through the external fields and forces, without their own gravity.
// Each takes steps of its own. The steps are the whole span halved again and again, so that
// particles with the same step are at the same time, and share a vector and a call to the field.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "integrators/system.h"
#include "parallel/ranks.h"

namespace galsim {

class FieldDrift {
 public:
  struct Outcome {
    void add(const Outcome& other);
    Outcome of_all(Ranks& ranks) const;

    double work = 0;                // the kinetic energy that the particles gained
    std::uint64_t evaluations = 0;  // of the fields at one particle
    std::uint64_t most_steps = 0;   // that one batch of particles tried
    // A particle's step shrank to nothing, as at a point mass. It was left where that happened.
    bool has_underflowed = false;
  };

  // `tolerance` bounds the error of one step, relative to the particle's speed. No force may couple
  // the particles or depend on their velocities.
  FieldDrift(System& system, Isa isa, double tolerance);
  FieldDrift(const FieldDrift&) = delete;
  FieldDrift& operator=(const FieldDrift&) = delete;
  ~FieldDrift();

  // Moves the rows [first, end) from `time` on.
  Outcome move(std::size_t first, std::size_t end, double time, double dt);

 private:
  class Batch;

  System& system_;
  std::vector<std::unique_ptr<Batch>> batches_;  // one for each thread
};

}  // namespace galsim
