// The descriptions of the columns above a table in astropy's ECSV.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace galsim {

struct EcsvColumn {
  std::string name, unit;
  // If each cell is a vector, as in [1.0,2.0,3.0]: the titles of the columns that it is split into.
  std::vector<std::string> components;
};

// In their order. None if the text starts with no such descriptions.
std::vector<EcsvColumn> ecsv_columns(std::string_view text);

}  // namespace galsim
