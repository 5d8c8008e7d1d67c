// How the readers and writers deal with objections.
#pragma once

#include <string>

#include "particle_files.h"

namespace galsim {

const Objection* find_objection(const Contents& contents, Objection::Kind kind);
// Adds it with its warning, unless the contents have one of its kind.
void add_objection(Contents& contents, const std::string& path, Objection objection);
// Takes it away, with its warning.
void settle_objection(Contents& contents, Objection::Kind kind);

// `field` is the switch or the description by which the run had one.
Objection external_field_objection(const std::string& field);

// What a format that cannot keep the objection loses, as "the mark that velocities are missing".
// Empty if that loss has another name.
std::string mark_of(Objection::Kind kind);

// Every kind.
std::vector<Objection::Kind> objection_kinds();

}  // namespace galsim
