// Contacts for integrators that move the particles along straight lines.
#pragma once

#include "integrators/encounters/contact.h"
#include "integrators/motion.h"

namespace galsim {

struct StraightContacts {
  FirstContact halt;                 // the first that should end the step
  std::vector<FirstContact> fallen;  // the tracers that touch a mass, in the order of time
};

// Among particles that have moved from `start` to where they are.
StraightContacts find_straight_contacts(ThreadPool& pool, const Axes& start,
                                        const Particles& particles, const ContactRule& rule);

}  // namespace galsim
