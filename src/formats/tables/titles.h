// What the titles of a table's columns mean.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "data/units.h"

namespace galsim {

struct Title {
  // Two things tell one state of a film from the next: "time" and "timeidx" for certain, and a
  // column of dates or steps if the bodies repeat.
  enum Kind { other, name, date, step, like_velocity, like_mass };

  std::string text;
  std::string column{};          // as in data/columns.h, or "time" or "timeidx"; empty if unknown
  Kind kind = other;             // of an unknown one
  std::string unit_text{};       // as it stands there
  std::optional<double> unit{};  // in cm, g and s
  bool is_gm = false;            // a mass, given as G times that
};

// Two titles may claim one column, if both have its usual name and nothing tells them apart.
std::vector<Title> understand(const std::vector<std::string>& texts);

// A title may well mention x and y, but a header is mostly names of columns, or has a mass too.
bool is_header(const std::vector<std::string>& texts);

// "pos[0] (kpc)" has the name "pos0" and the unit "kpc". HDF5 viewers and astropy number columns
// so.
std::pair<std::string, std::string> name_and_unit(std::string_view title);
// Without spaces, underscores and the marks of TeX.
std::string without_marks(std::string_view title);

// Gives the titles without a unit those that the comments state: astropy's ECSV, or a line such as
// "units: kpc, Msun, km/s".
void add_units_from(std::string_view comments, std::vector<Title>& titles);
// A word of the text that is a unit of length, mass or velocity, and could be little else.
std::string unit_mentioned_in(std::string_view text);

// Of letters, digits and _, without the unit.
std::string plain_name(std::string_view title);

}  // namespace galsim
