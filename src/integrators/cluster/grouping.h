// Prepares a shared step: joins stars into groups, and lists the neighbours.
#pragma once

#include <deque>

#include "integrators/cluster/bonds.h"
#include "integrators/cluster/neighbours.h"
#include "integrators/cluster/objects.h"
#include "integrators/encounters/disjoint_sets.h"

namespace galsim::cluster {

struct Stars {
  Hierarchy::Star operator[](std::uint32_t row) const {
    return {{vector_at(particles.position, row), vector_at(particles.velocity, row)},
            G * particles.mass[row],
            radii != nullptr ? radii[row] : 0,
            row};
  }

  const Particles& particles;
  double G;
  const double* radii;  // may be null
  double mean_gm;
};

// An earlier try of the step has shown that the object at this place throws out a star.
struct Ejection {
  std::uint32_t place;
  double speed;
};

class Grouping {
 public:
  // The processor must outlive it.
  explicit Grouping(Processor& processor) : pool_(processor.pool), search_(processor) {}

  // Fills in the objects, which have their step and tolerances. Stars that may come within
  // `least_distance` are neighbours in any case. Returns the factor on the step at which the stars
  // would have the number of neighbours that suits. Far below 1, the objects may be unfinished.
  double prepare(const Stars& stars, double least_distance, const std::vector<Ejection>& known,
                 Objects& objects);

  static constexpr double least_usable_factor = 0.6;

 private:
  double join_tight_pairs(const Stars& stars, Objects& objects);
  double join_neighbours(const Stars& stars, Objects& objects);
  bool join(std::uint32_t i, std::uint32_t j, Bond bond, Objects& objects);
  void build_groups(const Stars& stars, Objects& objects);
  void name_pairs_by_objects(const std::vector<std::uint32_t>& changed, Objects& objects);

  ThreadPool& pool_;
  NeighbourSearch search_;
  DisjointSets sets_;
  std::vector<std::uint32_t> next_star_;  // the places of an object's stars make a ring
  std::vector<std::uint32_t> joined_;     // the places of objects whose groups must be built
  std::vector<std::uint32_t> built_;      // and of those whose groups have been
  std::deque<Group> groups_;              // kept for their memory
  std::size_t groups_used_ = 0;
  std::vector<RowPair> spare_pairs_;
};

}  // namespace galsim::cluster
