// The units, G and softenings that the codes of GADGET's family write into their snapshots.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "snapshot_header.h"

namespace galsim {

// The cubic spline's force is Newton's beyond so many Plummer-equivalent softenings.
constexpr double spline_support = 2.8;

// Sets the contents' units, and the G of their physics, as far as the header tells them.
void take_units_and_G(const SnapshotHeader& header, Contents& contents);

struct StatedSoftening {
  double length;  // Plummer-equivalent, in the units of the positions
  std::string source;
  bool scales_with_mass = false;  // if so, the length is multiplied by the mass to the power 1/3
};
std::optional<StatedSoftening> softening_of_type(const SnapshotHeader& header, std::size_t type);

// The name of the code's kernel, if that is not the cubic spline.
std::string other_kernel(const SnapshotHeader& header);

}  // namespace galsim
