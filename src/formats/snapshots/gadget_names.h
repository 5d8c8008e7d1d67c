// The names that the reader and the writer of HDF5 snapshots share.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "columns.h"

namespace galsim {

constexpr const char* own_group = "Galsim";
constexpr std::int64_t own_format_version = 1;
constexpr std::string_view type_prefix = "PartType", extra_prefix = "Extra_";
constexpr const char* objection_prefix = "objection_";
// pynbody looks for the softenings under this name. Our own reader has no need of it.
constexpr const char* pynbodys_softenings = "eps";
// In the order of SnapshotHeader::scalings.
constexpr std::array scaled_quantities{"length", "mass", "velocity"};

inline std::string group_of(std::size_t type) {
  return std::string(type_prefix) + std::to_string(type);
}

inline std::string dataset_of(const std::string& column) {
  const KnownColumn* known = find_known_column(column);
  return known != nullptr ? known->dataset : std::string(extra_prefix) + column;
}

}  // namespace galsim
