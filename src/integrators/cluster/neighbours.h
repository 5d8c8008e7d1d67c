// Finds the pairs that are close, or whose distance changes quickly.
#pragma once

#include <optional>

#include "forces/force_method.h"
#include "integrators/cluster/hierarchy.h"
#include "integrators/cluster/neighbours_kernel.h"
#include "tree/tree.h"

namespace galsim::cluster {

// Two spheres are neighbours if d^2 < (sum of the radii)^2 + (greater lead)^2 v^2, where d is their
// distance and v their relative speed.
struct Sphere {
  Phase phase;
  double radius, lead;
};

class NeighbourSearch {
 public:
  // The processor must outlive it.
  explicit NeighbourSearch(Processor& processor) : processor_(processor) {}

  // Puts the points in the order of an octree. A point's `place` is its number in that order.
  void sort(const Points& points);
  std::size_t size() const { return rows_.size(); }
  std::uint32_t row_at(std::size_t place) const { return rows_[place]; }

  // Gives the places of all the neighbours, in an order that does not depend on the threads.
  // sphere_at(place) gives a sphere that lies near that point, or none.
  template <class SphereAt>
  void find(const SphereAt& sphere_at, std::vector<RowPair>& pairs) {
    processor_.pool.for_ranges(levels_[0].size(), octets_in_piece, [&](auto begin, auto end) {
      for (std::size_t place = begin * Octet::size; place < end * Octet::size; ++place)
        put(place, place < size() ? sphere_at(place) : std::optional<Sphere>());
      for (std::size_t octet = begin; octet < end; ++octet) bound(0, octet);
    });
    find_all(pairs);
  }
  // Adds the pairs that one of those spheres would have with this radius, unless that is no larger.
  bool find_further(std::size_t place, double radius, std::vector<RowPair>& pairs) const;

 private:
  static constexpr std::size_t octets_in_piece = 32;

  void put(std::size_t place, const std::optional<Sphere>& sphere);
  void bound(std::size_t level, std::size_t octet);
  void find_all(std::vector<RowPair>& pairs);

  Processor& processor_;
  Tree<2> quadtree_;
  Tree<3> octree_;
  std::vector<std::uint32_t> rows_;
  OctetLevels levels_;
  std::vector<std::vector<RowPair>> pieces_;
};

}  // namespace galsim::cluster
