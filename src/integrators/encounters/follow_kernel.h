// Follows a close group exactly through one step of a map, by Gauss-Radau steps of its own.
//
// Unlike the integrator radau, it keeps nothing from one call to the next and takes its steps from
// the geometry of the pairs. It therefore starts at full length, and serves a group that lives for
// one step in about a microsecond.
#pragma once

#include <optional>
#include <vector>

#include "integrators/encounters/changeover.h"
#include "integrators/encounters/contact.h"
#include "integrators/encounters/track.h"
#include "physics.h"

namespace galsim {

// Two members that attract each other. Each feels the near part of the other's pull for a
// changeover of its own, or the whole pull if it has none.
struct Link {
  std::uint32_t first, second;  // places among the members
  std::optional<Changeover> of_first, of_second;
};

// One group after another may use it, and so reuse its memory.
struct Following {
  std::vector<Member> members;  // they are moved
  std::vector<Link> links;
  Law law = Law::plummer;  // or the spline
  double encounter_distance = 0;
  bool halts_at_contacts = true;
  const Track* background = nullptr;  // bodies that pull on all the members, and feel none
  Track* recording = nullptr;         // it gets the paths of as many members as it has bodies

  // The tracers that touched a mass, or came too near one to be followed, and were left there.
  std::vector<Contact> fallen;
  // The contact at which the group halted, and when.
  FirstContact halt;
  double velocity_change = 0;  // the most of any member, at any time

  struct Scratch {
    std::vector<Samples> acceleration, last_acceleration, displacement, background;
    std::vector<double> compensation, background_position, background_velocity;
    std::vector<Vector3> first_velocity;
    std::vector<char> is_gone;
  } scratch;
};

template <Isa isa>
void follow(Following& group, double dt);

}  // namespace galsim
