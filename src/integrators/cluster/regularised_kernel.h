// One step of the time-transformed leapfrog, extrapolated. regularised.h has the method.
#pragma once

#include "integrators/cluster/hierarchy.h"
#include "simd/isa.h"

namespace galsim::cluster {

constexpr std::size_t most_pairs = most_stars - 1;

// A hierarchy in flat arrays. Each pair comes after its parts.
struct FewBodyProblem {
  // It joins the points from `begin` up to `middle` with those from there up to `end`.
  struct Pair {
    Phase separation;
    std::size_t node, begin, middle, end;
    double gm, share;
    double pace;                 // 1 over the slow-down
    double weight;               // in ds / dt = sum of weight / r
    double in_part[most_stars];  // each point's share in the mass of its part
  };

  std::size_t point_count = 0, pair_count = 0;
  bool is_plain = false;  // s is then the time itself
  double gm[most_stars];
  Pair pairs[most_pairs];
};

struct FewBodyChange {
  double time;
  Phase of[most_pairs];
};

// Gives the change over a step of length ds, to order 16, and the error of that to order 14.
template <Isa isa>
void extrapolate(const FewBodyProblem& problem, double ds, FewBodyChange& change,
                 FewBodyChange& error);

}  // namespace galsim::cluster
