// Reasons not to compute with a file as it stands, and what overrules each.
#pragma once

#include <string>
#include <vector>

namespace galsim {

class ParticleReader;

struct Objection {
  enum Kind {
    // The file asks for physics that is left out here.
    cosmological,
    periodic,
    gas,
    no_self_gravity,
    external_field,
    // Something that is needed is missing or in doubt.
    units,
    softening,
    velocities,  // of all the particles
    some_velocities,
    masses,
    false_body,
    mixed_times,
    layout,
  };

  Kind kind;
  std::string text;            // what follows the file's name, as "has 2 gas particles"
  std::string likely_units{};  // for `units`, as "au,Msun,day"
};

const char* name_of(Objection::Kind kind);
Objection::Kind parse_objection(const std::string& name);

// Adds an objection to the reader's contents if its G is only assumed to be 1 and its numbers are
// plainly in other units. It reads some particles. An external field may account for any speeds.
void check_units(ParticleReader& input, bool has_external_field = false);

// What a file is wanted for, and what the user has given beside it.
struct Purpose {
  bool moves_particles = true;  // otherwise only their forces are wanted
  bool as_is = false;
  bool gives_G = false, gives_softening = false, gives_external_field = false;
  bool names_keywords = false;  // messages say as_is=True, and not --as-is
};

// Throws an Error that names the objections that stand, and the options that would settle them.
void require_usable(const std::string& path, const std::vector<Objection>& objections,
                    const Purpose& purpose);

// Those that still hold for the particles once they have been run.
std::vector<Objection> lasting_objections(std::vector<Objection> objections);

}  // namespace galsim
