// The centre of one clump of particles, from frame to frame.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/rows.h"
#include "data/vector3.h"
#include "particles.h"

namespace galsim {

// A clump is known by the ids of the particles that it had at first. So it is found however far it
// has moved, and another that passes through it cannot draw the view away. Its centre is a mean
// with weights that fall smoothly to 0 well outside it (the mean shift of Fukunaga and Hostetler
// 1975). That moves as steadily as a centre of mass, where the densest point would jitter.
class Follower {
 public:
  // Takes the main clump among these rows, or the one that is nearest to a place.
  Follower(const Particles& first, const Rows& rows, const std::optional<Vector3>& near);

  // The frames must come in order. If the clump has gone, this is where it last was.
  Vector3 centre_in(const Particles& frame);

  // Of the clump in the first frame. It is 0 if that has too few particles to have a size.
  double radius() const { return radius_; }

 private:
  using Ids = std::vector<std::int64_t>;  // in rising order

  void settle(const Particles& frame, const Rows& members);

  Ids members_, core_;  // the core holds those that were nearest to the latest centre
  Vector3 centre_{};
  double radius_ = 0;
};

// The rows of the particles with any of these ids, which are in rising order.
Rows rows_with_ids(const Particles& particles, const std::vector<std::int64_t>& ids);

}  // namespace galsim
