// The domain decomposition: each rank owns one segment of the Morton curve.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "parallel/ranks.h"
#include "particles.h"

namespace galsim {

// A place on the curve, to all the digits of a double, so that one distant particle does not put
// the rest in one cell. Particles at one place go by their index, and so can be shared out too.
struct Place {
  // The axis with the highest differing bit decides, and of equals the last, as in a Morton key.
  bool operator<(const Place& other) const {
    std::uint64_t highest = 0;
    bool before = index < other.index;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::uint64_t bits = cell[axis] ^ other.cell[axis];
      const bool decides = (bits != 0) & ((bits >= highest) | (bits >= (bits ^ highest)));
      before = (decides & (cell[axis] < other.cell[axis])) | (!decides & before);
      highest = std::max(highest, bits);
    }
    return before;
  }

  std::array<std::uint64_t, 3> cell;
  std::uint64_t index;
};

// This rank's part of some particles that are to be shared out.
struct CurvePoints {
  Points points;
  const std::uint32_t* index;  // each one's place in the input
  std::size_t total;           // on all ranks
};

// The division of the curve among the first few ranks.
class CurvePartition {
 public:
  explicit CurvePartition(std::size_t ranks);

  // Rank boundaries, as cumulative fractions of the particles along the curve.
  const std::vector<double>& boundaries() const { return boundaries_; }
  // Boundaries for another number of ranks are ignored.
  void restore_boundaries(const std::vector<double>& boundaries);
  // Moves each boundary halfway to where all ranks would have had the same work, assuming that each
  // rank's work was spread evenly over its segment. Boundaries tend to lie in costly cores, where a
  // full move would oscillate for ever.
  void balance(const std::vector<std::uint64_t>& work);

  // The owners depend on the boundaries and the positions alone.
  std::vector<std::uint32_t> find_owners(Ranks& ranks, ThreadPool& pool, const CurvePoints& own);

 private:
  std::vector<double> boundaries_;
  std::vector<Place> firsts_;  // where the boundaries fell last time
};

}  // namespace galsim
