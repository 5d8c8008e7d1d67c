// Which neighbours should be one group for a shared step.
#pragma once

#include "integrators/cluster/objects.h"

namespace galsim::cluster {

// Why two objects should be one group. A stronger reason may make a larger group.
enum class Bond {
  none,
  slow_orbit,  // they are bound, and turn through a good angle in the step
  turn,        // they deflect each other sharply
  tide,        // one disturbs a hard binary of the other's
  encounter,   // one may break such a binary
  needed,      // the step is too long unless they are joined
};

// A group's work grows with the square of its stars, so it leaves room for the stronger reasons.
constexpr std::size_t largest_group(Bond bond) {
  constexpr std::size_t stars[] = {1, 4, 9, 9, 10, most_stars};
  return stars[static_cast<std::size_t>(bond)];
}

// At the start of the step.
Bond bond_between(const Object& a, const Object& b, const Objects& objects);

}  // namespace galsim::cluster
