// Particles as a table with named columns: x, y and mass, and if wanted z, vx, vy, vz, time, those
// of data/columns.h, and any others, which are carried along. Georgia Tech's output is such a
// table, with one block of rows for each time. Orbital elements may replace the coordinates.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "formats/encoding.h"
#include "particle_files.h"

namespace galsim {

// What opening a table of several times throws.
class FilmError : public Error {
 public:
  using Error::Error;
};

std::unique_ptr<ParticleReader> open_csv(const std::string& path);
// Any `columns` and `time` are as in ReadOptions.
std::unique_ptr<ParticleReader> open_csv_text(TextBlocks text, const std::string& columns = "",
                                              const std::string& time = "");

struct TableStates {
  std::vector<Particles> states;  // the particles at each of the times
  std::vector<double> times;
  Contents contents;  // of the whole table
};
TableStates read_csv_states(const std::string& path, const std::string& columns = "");

// Whether some line near its start names the columns of particles.
bool has_table_header(TextBlocks text);

std::unique_ptr<ParticleWriter> create_csv(const std::string& path, const Contents& contents);

// What a table of orbital elements has in place of the titles of the positions and velocities.
struct ElementHeading {
  std::array<std::string, 6> titles;
  std::string comments{};    // whole lines, for above the header
  std::string time_title{};  // if this is given, even a time of 0 is written
};
// It takes particles whose six coordinates hold the elements.
std::unique_ptr<ParticleWriter> create_element_csv(const std::string& path,
                                                   const Contents& contents,
                                                   const ElementHeading& heading);

// The text with any quotes and apostrophe that it needs to read back as it is.
std::string as_cell(std::string text);

// A spreadsheet would take a cell that starts so for a formula, unless an apostrophe comes first.
bool looks_like_formula(std::string_view text);

}  // namespace galsim
