// Which bodies are perturbers, whose flybys must be resolved one by one. Where many particles have
// about the same mass, they sample a smooth field, and their flybys are only its noise. So a
// particle is a perturber if few others are like it, as for a black hole or a subhalo.
#pragma once

#include <bitset>
#include <cstdint>
#include <cstring>

#include "parallel/ranks.h"
#include "particles.h"

namespace galsim::block {

class PerturberRule {
 public:
  // From the particles of all ranks.
  PerturberRule(const Bodies& own, Ranks& ranks);

  bool takes_any_particle() const { return is_rare_.any(); }
  bool takes_particle(double mass) const { return is_rare_[octave_of(mass)]; }
  // A clump must weigh as much as this many of its heaviest particle.
  double least_clump() const { return least_clump_; }

 private:
  static constexpr std::size_t octaves = 2048;

  // The exponent of a double, which is 0 for a tracer.
  static std::size_t octave_of(double mass) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &mass, sizeof bits);
    return bits >> 52 & (octaves - 1);
  }

  std::bitset<octaves> is_rare_;
  double least_clump_;
};

}  // namespace galsim::block
