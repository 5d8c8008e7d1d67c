// A step's nodes may all lie far from a light body that the step passes closely, and then nothing
// in the forces shows the flyby. So each pair's straight path is looked at beforehand.
#pragma once

#include <array>

#include "parallel/buffer.h"
#include "parallel/thread_pool.h"
#include "particles.h"
#include "physics.h"
#include "simd/isa.h"

namespace galsim::radau {

// The particles, with the massive ones first, in arrays that may be read by whole vectors.
struct PackedBodies {
  std::size_t count = 0, massive = 0;
  std::array<Buffer<double>, 3> position, velocity;
  Buffer<double> strength, softening;  // the first is |G m|
  double speed = 0;                    // the highest, relative to the first body
};

// The longest step, up to |dt|, in which no pair that matters moves by more than `longest_path`
// times its distance. It looks at the pairs of the bodies [first, end) with those after them.
template <Isa isa>
double flyby_limit(const PackedBodies& bodies, std::size_t first, std::size_t end, double dt,
                   double longest_path);

class FlybyLimit {
 public:
  FlybyLimit(const Physics& physics, Isa isa) : physics_(physics), isa_(isa) {}

  // The same for all the pairs.
  double of(ThreadPool& pool, const Particles& particles, double dt, double longest_path);

 private:
  void pack(const Particles& particles);

  Physics physics_;
  Isa isa_;
  PackedBodies bodies_;
};

}  // namespace galsim::radau
