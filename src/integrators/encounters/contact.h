// The moment within a step at which two bodies touch, or come within a given distance.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "data/vector3.h"
#include "events.h"
#include "forces/direct/few_kernel.h"
#include "particles.h"

namespace galsim {

// The particles' radii, or null if they have none or the rule does not heed them.
const double* radii_of(const Particles& particles, const ContactRule& rule);

struct Contact {
  // In a collapse, two point masses have come too near each other for any step to follow them.
  enum Kind { touch, encounter, collapse };

  std::uint32_t first, second;  // rows
  Kind kind;
  // As a rule a step ends at its first contact. It may instead leave a tracer where that touched
  // a mass, and go on for this much time.
  double time_since = 0;
};

struct Meeting {
  double fraction;  // of the step
  Contact::Kind kind;
};

// `separation` holds the three axes of the vector between two bodies, at the Gauss-Radau nodes of
// a step. They meet a little inside the distance, by more than the `rounding` of their positions.
std::optional<Meeting> first_meeting(const Samples* separation, double sum_of_radii,
                                     double encounter_distance, double rounding);

inline double rounding_at(const Vector3& position) { return 2e-15 * distance(position, {}); }

// The first of some contacts. Of equal ones it keeps that which it was given first.
struct FirstContact {
  void consider(std::uint32_t i, std::uint32_t j, const std::optional<Meeting>& meeting) {
    if (!meeting || (contact && meeting->fraction >= fraction)) return;
    fraction = meeting->fraction;
    contact = Contact{i, j, meeting->kind};
  }

  double fraction = 1;
  std::optional<Contact> contact;
};

// Among particles that move from where they are by these displacements at the nodes.
FirstContact first_contact(const Particles& particles, const Samples* displacement,
                           const ContactRule& rule);
// Among particles as they are.
std::optional<Contact> first_overlap(const Particles& particles, const ContactRule& rule);

}  // namespace galsim
