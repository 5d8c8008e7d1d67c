// The columns that a file's Contents speak of.
#pragma once

#include <string>

#include "columns.h"
#include "particle_files.h"

namespace galsim {

// Whether it is of letters, digits and _, which every format can hold.
bool is_column_name(const std::string& name);

// Throws an Error if an extra column has a name that files could not hold.
Schema schema_of(const Contents& contents);

void add_column(Contents& contents, const std::string& name);

// The column that holds the particles' names, or null.
const std::vector<std::string>* names_among(
    const std::map<std::string, std::vector<std::string>>& texts);

// Whether the arrays are the ones that `contents` describes, and all of one length.
bool fits(const Particles& chunk, const Contents& contents);

}  // namespace galsim
