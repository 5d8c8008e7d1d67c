// Particles in the order of their distance from a centre, with the mass that each one encloses.
#pragma once

#include <cstdint>
#include <vector>

#include "data/rows.h"
#include "data/vector3.h"

namespace galsim {

class RadialOrder {
 public:
  struct Entry {
    double radius;
    double enclosed;  // with the particle's own mass
    std::uint32_t row;
  };

  // With a unit vector for `axis`, distances are measured from that line through the centre.
  RadialOrder(const Bodies& bodies, const Rows& rows, const Vector3& centre,
              const Vector3& axis = {});

  const std::vector<Entry>& entries() const { return entries_; }
  // Both include the particles at that very radius.
  std::size_t count_within(double radius) const;
  double mass_within(double radius) const;
  // Those of the `count` nearest particles.
  Rows nearest_rows(std::size_t count) const;

 private:
  std::vector<Entry> entries_;
};

}  // namespace galsim
