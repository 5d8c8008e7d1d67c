// Finds the pairs of bodies that come close at any time in a step, however fast they move.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "data/vector3.h"
#include "parallel/thread_pool.h"

namespace galsim {

// A sphere that moves along a straight line in the step.
struct Sweep {
  Vector3 start, end;
  double radius;
  std::uint32_t row;
  bool has_mass;  // two bodies without make no pair
};

using RowPair = std::pair<std::uint32_t, std::uint32_t>;  // the lower row first

// The least length of a vector that changes steadily from `start` to `end`.
double closest_approach(const Vector3& start, const Vector3& end);

// A k-d tree whose nodes have one box at the start of the step and one at its end. Bodies that
// travel together stay in small boxes, although each moves far beyond its neighbours' places.
class ClosePairs {
 public:
  // A tide bends the relative path of two bodies, by at most `bend` times their separation.
  void build(const std::vector<Sweep>& sweeps, double bend);

  // Those whose spheres may overlap, in an order that does not depend on the threads.
  std::vector<RowPair> find_all(ThreadPool& pool) const;
  // Adds the pairs of one body, whose sphere may be larger than it was in build().
  void find_around(const Sweep& sweep, std::vector<RowPair>& pairs) const;

 private:
  struct Boxes {
    Boxes() = default;
    explicit Boxes(const Sweep& sweep)
        : low{sweep.start, sweep.end},
          high{sweep.start, sweep.end},
          radius(sweep.radius),
          has_mass(sweep.has_mass) {}
    void include(const Boxes& other);

    Vector3 low[2], high[2];  // at the start and at the end
    double radius;
    bool has_mass;
  };
  struct Node {
    Boxes boxes;
    std::uint32_t first, end;  // of its sweeps
    std::uint32_t next;        // the node after its descendants
  };

  struct Place {
    Vector3 at;
    const Sweep* sweep;
  };

  std::uint32_t split(std::uint32_t first, std::uint32_t end);
  void add_node(std::uint32_t first, std::uint32_t end);
  bool may_meet(const Boxes& a, const Boxes& b) const;
  bool may_meet(const Sweep& a, const Sweep& b) const;
  template <class Use>
  void for_leaves_near(const Boxes& boxes, std::uint32_t first_sweep, const Use& use) const;

  std::vector<Place> places_;  // while it is built
  std::vector<Sweep> sweeps_;  // in the order of the leaves
  std::vector<Node> nodes_;
  std::vector<std::uint32_t> leaves_;
  double bend_ = 0;
};

}  // namespace galsim
