// Contacts for integrators that move the particles along straight lines.
#pragma once

#include "integrators/encounters/contact.h"
#include "integrators/motion.h"

namespace galsim {

// The first among particles that have moved from `start` to where they are.
FirstContact first_straight_contact(ThreadPool& pool, const Axes& start, const Particles& particles,
                                    const ContactRule& rule);

}  // namespace galsim
